"""The errors that users see. Each message names the place, the cause and the fix."""

import difflib
from collections.abc import Iterable


class AbmError(Exception):
    """Base of every error that the command line reports without a traceback."""


class InputError(AbmError, ValueError):
    """A parameter, argument or file cannot be used as given."""


class RuleError(InputError):
    """A rule cannot be compiled, or gave a result that cannot be booked."""


class SolverError(AbmError):
    """The model has no trustworthy solution at these parameters."""


class ConvergenceError(SolverError):
    """An iteration stopped short of its tolerance."""


class GridError(SolverError):
    """People reach states that the solver's grid does not cover."""


class StorageError(AbmError):
    """A result could not be written. Whatever was on disk before is untouched."""


def unknown(what: str, name: object, valid: Iterable[str]) -> InputError:
    """Return the error for a name that does not exist, with the nearest one that does."""
    names = list(valid)
    nearest = difflib.get_close_matches(str(name), names, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    choices = f"Choose from: {', '.join(names)}." if names else "There are none."
    return InputError(f"Unknown {what} {name!r}.{hint} {choices}")
