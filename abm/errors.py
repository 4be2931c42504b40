"""The errors that users see. Each message names the place, the cause and the fix."""

import difflib
import numbers
from collections.abc import Iterable
from typing import cast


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


class ClusterError(AbmError):
    """A cluster cannot be reached, or could not finish the work."""


def unknown(what: str, name: object, valid: Iterable[str], *, listed: bool = True) -> InputError:
    """Return the error for a name that does not exist, with the nearest one that does."""
    names = list(valid)
    whole_paths = [path for path in names if path.endswith(f".{name}")]
    nearest = whole_paths or difflib.get_close_matches(str(name), names, n=1)
    message = f"Unknown {what} {name!r}." + (f" Did you mean {nearest[0]!r}?" if nearest else "")
    if listed:
        message += f" Choose from: {', '.join(names)}." if names else " There are none."
    return InputError(message)


def whole_number(name: str, given: object, lowest: int, highest: int) -> int:
    """Return an argument that must be a whole number in a range, or refuse it."""
    whole = isinstance(given, numbers.Integral) or (isinstance(given, float) and given.is_integer())
    if isinstance(given, bool) or not whole or not lowest <= cast(int, given) <= highest:
        raise InputError(
            f"{name} must be a whole number from {lowest:,} to {highest:,}, not {given!r}."
        )
    return int(cast(int, given))
