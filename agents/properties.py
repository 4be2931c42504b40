"""The laws of parents' allowances, which `abm check` tests."""

from hypothesis import strategies as st

from abm.checking import Law, RuleFamily
from agents.parent import AllowanceRule, Child
from institutions import strategies
from institutions.properties.wording import at_least

_CHILDREN = st.builds(
    Child,
    st.integers(0, 15),
    st.booleans(),
    st.integers(-2, 2).map(float),
    strategies.money(),
    strategies.money(1_000_000),
)


def _allowance(rule: AllowanceRule, child: Child) -> float:
    return rule.allowance(child)


def _never_negative(rule: AllowanceRule, child: Child) -> str | None:
    return at_least("the allowance", rule.allowance(child))


FAMILIES = (
    RuleFamily(
        AllowanceRule,
        st.fixed_dictionaries({"child": _CHILDREN}),
        _allowance,
        (Law("never negative", _never_negative),),
    ),
)
