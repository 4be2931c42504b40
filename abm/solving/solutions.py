"""Solving a scenario once, and finding the solution again while nothing that shaped it changes."""

import collections
import contextlib
import contextvars
import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import attrs

from abm import cache
from abm.compiler.fingerprint import content_digest, fingerprint, forget_fingerprints
from abm.economy import Economy, Solution
from abm.model.model import Model
from abm.version import __version__

T = TypeVar("T")

_KEPT_IN_MEMORY = 4
_recent: collections.OrderedDict[str, Any] = collections.OrderedDict()
_writes_to_disk = contextvars.ContextVar("writes_to_disk", default=True)


@attrs.frozen(eq=False)
class Solved:
    key: str
    solution: Solution


def solved(model: Model, prices_from: Model | None = None) -> Solved:
    """Return the model's solution, at another model's prices if one is given."""
    held = solved(prices_from) if prices_from and model.economy.solves_prices else None
    key = solution_key(model)
    if held is not None and held.key != key:
        key = cache.digest(key, held.key)
    return Solved(
        key, kept(key, lambda: model.economy.solve(model.parameters, held and held.solution))
    )


def kept(key: str, solve: Callable[[], T]) -> T:
    """Return the solution with this key, solving only if it is neither in memory nor on disk."""
    solution: T | None = _recent.pop(key, None) or cache.load("solutions", key)
    if solution is None:
        solution = solve()
        if _writes_to_disk.get():
            cache.store("solutions", key, solution)
    _recent[key] = solution
    while len(_recent) > _KEPT_IN_MEMORY:
        _recent.popitem(last=False)
    return solution


@contextlib.contextmanager
def trial_solutions() -> Iterator[None]:
    """Keep a search's many passing solutions from crowding useful ones out of the cache."""
    token = _writes_to_disk.set(False)
    try:
        yield
    finally:
        _writes_to_disk.reset(token)


def model_key(model: Model) -> tuple[str, ...]:
    """Cover all that shapes a model's moments, for work that is resumed."""
    return solution_key(model), fingerprint(model.economy.build), fingerprint(model.economy.moments)


def solution_key(model: Model) -> str:
    forget_fingerprints()
    code = package_digest(model.economy), fingerprint(model.economy.solve)
    return cache.digest(__version__, code, content_digest(model.parameters))


def package_digest(economy: Economy) -> str:
    """Cover what fingerprints miss: most dunder methods, and imports made inside a function."""
    solver_file = inspect.getsourcefile(economy.solve)
    package = Path(solver_file).parent if solver_file else None
    return cache.source_digest(package) if package and (package / "__init__.py").exists() else ""
