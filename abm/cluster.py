"""Where independent jobs run: in this process, or on a Dask cluster."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol, TypeVar

T = TypeVar("T")

LOCAL = "local"
_PATIENCE_SECONDS = 10
_JOBS_PER_WORKER = 3


class Workers(Protocol):
    def map(
        self, function: Callable[..., T], shared: object, jobs: Iterable[tuple[Any, ...]]
    ) -> Iterator[T]:
        """Yield `function(shared, *job)` for each job, in order."""


class _ThisProcess:
    def map(
        self, function: Callable[..., T], shared: object, jobs: Iterable[tuple[Any, ...]]
    ) -> Iterator[T]:
        return (function(shared, *job) for job in jobs)


@contextlib.contextmanager
def workers_at(scheduler: str | None) -> Iterator[Workers]:
    yield _ThisProcess()
