"""The command line. Each command imports the library only once it runs, so that help is quick."""

from __future__ import annotations

import atexit
import contextlib
import errno
import gc
import os
import signal
import sys
import threading
from collections.abc import Sequence

import click

from .._appraisals import ANSWERING, APPRAISALS, COMPARING, TESTING
from .._errors import InputError
from .._notes import Note, worded_for
from .._version import __version__
from ..report.fonts import one_font_warning
from . import (
    appraise,
    invert,
    measure,
    options,
    output,
    predict,
    rays,
    scaling,
    site,
    spectrum,
    trend,
)
from .commands import GroupedCommands

SUCCESS = 0
BAD_INPUT = 2
INTERRUPTED = 130
"""As shells report it: 128 plus the number of the signal."""
TASKS = {
    ANSWERING: ["measure", "invert"],
    TESTING: [],
    COMPARING: [],
    "Look at a table or a model": ["trend", "models", "trace", "forward"],
    "Sites, spectra and ground motion": ["site", "spectrum", "scaling"],
}
"""The commands under each heading of the help. Each appraisal joins those of its own task."""
for kind in APPRAISALS.values():
    TASKS[kind.task].append(kind.command)
TASKS[ANSWERING].append("predict")


@click.group(
    cls=GroupedCommands,
    tasks=TASKS,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=options.example("invert examples/san-fernando.csv --model northridge --out runs/sf"),
)
@click.version_option(__version__, prog_name="qinvert")
def qinvert() -> None:
    """Turn κ or t* against distance into Q(z), and say how far to trust it."""


for command in (
    invert.invert,
    rays.trace,
    rays.forward,
    rays.models,
    measure.measure,
    *appraise.commands(),
    predict.predict,
    trend.trend,
    site.site,
    spectrum.spectrum,
    scaling.scaling,
):
    qinvert.add_command(command)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 for success, 2 for bad input and 130 if interrupted."""
    _print_as_utf8()
    # A caller that passes arguments, such as a test, keeps its own handling of signals.
    if arguments is None and threading.current_thread() is threading.main_thread():
        # A batch system's SIGTERM then acts like Ctrl-C, so that half-written output is removed.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        # Python would search all of Matplotlib's objects for garbage, just before it drops them.
        atexit.register(gc.freeze)
    try:
        with worded_for(command_line=True), one_font_warning(_warn):
            qinvert.main(arguments, "qinvert", standalone_mode=False)
        sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message(), err=True)
        return BAD_INPUT
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "qinvert"
        return _fail(f"{error.format_message()} See `{path} --help`")
    except InputError as error:
        return _fail(str(error))
    except (click.Abort, KeyboardInterrupt):
        click.echo("qinvert: interrupted", err=True)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as head, has seen enough. Python's last flush must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except MemoryError:
        return _fail_for_memory()
    except OSError as error:
        if error.errno == errno.ENOMEM:
            return _fail_for_memory()
        return _fail(f"{error.filename or 'The output'}: {error.strerror or error}")
    return SUCCESS


def _print_as_utf8() -> None:
    """The output has κ and other signs, which the default encoding of Windows lacks."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):  # the stream may have been replaced
            stream.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]


def _warn(text: str) -> None:
    output.remark("warning", [text])


def _fail_for_memory() -> int:
    with worded_for(command_line=True):
        return _fail(Note("out_of_memory"))


def _fail(message: str) -> int:
    if not message.endswith((".", "?")):
        message += "."
    click.echo(f"qinvert: error: {message}", err=True)
    return BAD_INPUT
