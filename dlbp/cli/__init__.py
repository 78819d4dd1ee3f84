"""The command line. A command imports what it needs when it runs, so that --help stays quick."""

import gc
import os
import signal
import sys
import threading
import warnings
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from dlbp.base.errors import DlbpError, InfeasibleError, InternalError, Notice
from dlbp.base.stopping import stoppable
from dlbp.base.text import printable
from dlbp.version import VERSION

COMMANDS = (
    "exact",
    "hdabc",
    "gap",
    "board",
    "validate",
    "list",
    "show",
    "convert",
    "generate",
    "report",
    "bench",
    "reproduce",
    "sweep",
    "simulate",
    "compile",
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _name in COMMANDS:
    app.command(_name)(import_module(f"dlbp.cli.{_name}_command").run)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"dlbp {VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Disassembly line balancing with fuzzy task times. Start with: dlbp exact phone25"""


def _tell(kind: str, message: object) -> None:
    with suppress(OSError):
        print(f"{kind}: " + "\n".join(map(printable, str(message).split("\n"))), file=sys.stderr)


def run(arguments: list[str] | None = None) -> int:
    """One command; returns its exit code."""
    told = set()

    def show_notice(message: object, *_: Any, **__: Any) -> None:
        if str(message) not in told:
            told.add(str(message))
            _tell("note", message)

    with warnings.catch_warnings(), stoppable(terminate=True) as stop:
        warnings.simplefilter("always", Notice)
        warnings.showwarning = show_notice
        try:
            app(arguments, prog_name="dlbp")
        except SystemExit as end:
            if end.code == 130:
                return 128 + stop.signal
            return end.code if isinstance(end.code, int) else 1
        except KeyboardInterrupt:
            return 128 + stop.signal
        except InternalError as error:
            _tell("internal error, please report it", error)
            return 1
        except DlbpError as error:
            _tell("error", error)
            return 1 if isinstance(error, InfeasibleError) else 2
        except MemoryError:
            _tell("error", "out of memory; lower --memory-limit, --workers or --bees")
            return 2
        except OSError as error:
            _tell("error", error)
            return 2
    return 0


def main() -> None:
    # The solvers use the cores themselves, and idle BLAS threads would spin on them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A large product is many small objects and no cycles; collecting often would slow every step.
    gc.set_threshold(200_000)
    for name in ("stdout", "stderr"):
        # A closed stream is None.
        stream = getattr(sys, name) or Path(os.devnull).open("w")  # noqa: SIM115
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
        setattr(sys, name, stream)
    with stoppable(terminate=True):
        code = run()
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):
                stream.flush()
        # A search that is still in compiled code must not meet the interpreter's shutdown.
        if any(thread.daemon for thread in threading.enumerate()):
            os._exit(code)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
    # Collecting numba's objects at exit would take a fifth of a second.
    gc.freeze()
    sys.exit(code)
