"""The `abm` command. Each command imports what it needs when it runs, so `--help` is quick."""

import errno
import functools
import gc
import os
import signal
import sys
import warnings
from typing import Annotated, Any

import typer

from abm import progress
from abm.cli import aid, browse, check, evidence, fit, lives, repay, report, score, simulate
from abm.cli.arguments import Commands
from abm.errors import AbmError
from abm.formatting import printable
from abm.version import __version__

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # Imports make many objects and little garbage.
_REFUSED, _INTERRUPTED = 2, 130
_CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)
_STOPS = [stop for stop in signal.Signals if stop.name in ("SIGTERM", "SIGHUP", "SIGBREAK")]

app = typer.Typer(
    cls=Commands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("list")(browse.list_scenarios)
app.command()(browse.show)
app.command()(simulate.run)
app.command()(simulate.compare)
app.command()(lives.find)
app.command(context_settings={"ignore_unknown_options": True})(lives.life)  # Lets -1 through.
app.command()(lives.export)
app.command()(score.score)
app.command()(report.report)
app.command()(simulate.validate)
app.command()(evidence.evidence)
app.command()(check.check)
app.command()(aid.aid)
app.command()(repay.repay)
app.command()(fit.calibrate)
app.command()(fit.estimate)
app.command()(fit.sweep)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"student-aid-abm {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Simulate student aid: cohorts, single lives and reforms.

    Start with `abm list`, then `abm run us-2026`.
    """


def main() -> None:
    # Our matrices are small, and idle BLAS threads would spin on the cores that we step with.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    for stop in _STOPS:
        if signal.getsignal(stop) != signal.SIG_IGN:  # As `nohup` leaves it.
            signal.signal(stop, _interrupt)
    warnings.showwarning = _show_warning
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    sys.stdout = _AsText(sys.stdout)
    progress.log_stages()
    try:
        try:
            app(prog_name="abm")
        finally:
            sys.stdout.flush()  # Here, where a failure can be reported.
    except AbmError as error:
        _refuse(str(error))
    except MemoryError:
        _refuse("Out of memory. Try fewer people or smaller grids.")
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Or the exit would try to print it again.
        if isinstance(error, BrokenPipeError):
            sys.exit(1)
        if error.filename is None and error.errno not in _CANNOT_WRITE:
            raise
        _refuse(f"Could not use {error.filename or 'the output'}: {error.strerror}.")
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    finally:
        gc.freeze()  # Spares the exit a last walk through everything that numba imported.


class _AsText:
    """A stream on which nothing from a user's file can command the terminal."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def write(self, text: str) -> Any:
        return self._stream.write(printable(text, keep="\n\t"))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _interrupt(*_: Any) -> None:
    """Stop as for Ctrl-C, so that drafts are cleared away. A closing terminal signals twice."""
    for stop in _STOPS:
        signal.signal(stop, signal.SIG_IGN)
    raise KeyboardInterrupt


def _refuse(message: str) -> None:
    print("Error:", printable(message, keep="\n"), file=sys.stderr)
    sys.exit(_REFUSED)


@functools.cache  # Each point of a sweep can raise the same one.
def _say_once(warning: str) -> None:
    print("Warning:", printable(warning, keep="\n"), file=sys.stderr)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _say_once(str(message))
