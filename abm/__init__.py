"""An agent-based microsimulator of student aid. Start with `abm.load`."""

import importlib
from typing import TYPE_CHECKING, Any

from abm.version import __version__

if TYPE_CHECKING:
    from abm.calibration import Calibration, calibrate
    from abm.checking import Findings, check
    from abm.comparison import Comparison, compare
    from abm.compiler.declare import rule, state, value
    from abm.compiler.fields import derived, money, parameter, share
    from abm.compiler.kernel import kernel
    from abm.compiler.primitives import evolve
    from abm.errors import AbmError, InputError, SolverError
    from abm.estimation import Estimation, estimate
    from abm.life import Life
    from abm.loading import load
    from abm.run import Run
    from abm.scenario import Scenario
    from abm.stored_run import read
    from abm.sweeps import Sweep, sweep
    from abm.validation import validate

__all__ = [
    "AbmError",
    "Calibration",
    "Comparison",
    "Estimation",
    "Findings",
    "InputError",
    "Life",
    "Run",
    "Scenario",
    "SolverError",
    "Sweep",
    "__version__",
    "calibrate",
    "check",
    "compare",
    "derived",
    "estimate",
    "evolve",
    "kernel",
    "load",
    "money",
    "parameter",
    "read",
    "rule",
    "share",
    "state",
    "sweep",
    "validate",
    "value",
]

# Names load on first use, so that `abm --help` imports none of NumPy, pandas and numba.
_HOMES = {
    "calibration": ("Calibration", "calibrate"),
    "checking": ("Findings", "check"),
    "comparison": ("Comparison", "compare"),
    "compiler.declare": ("rule", "state", "value"),
    "compiler.fields": ("derived", "money", "parameter", "share"),
    "compiler.kernel": ("kernel",),
    "compiler.primitives": ("evolve",),
    "errors": ("AbmError", "InputError", "SolverError"),
    "estimation": ("Estimation", "estimate"),
    "life": ("Life",),
    "loading": ("load",),
    "run": ("Run",),
    "scenario": ("Scenario",),
    "stored_run": ("read",),
    "sweeps": ("Sweep", "sweep"),
    "validation": ("validate",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f"abm.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'abm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
