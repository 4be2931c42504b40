"""Property tests of rules: each family declares its laws, and hypothesis looks for a breach."""

from abm.checking.checks import check
from abm.checking.findings import Findings
from abm.checking.laws import Law, Response, RuleFamily

__all__ = ["Findings", "Law", "Response", "RuleFamily", "check"]
