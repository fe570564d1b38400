"""The command line. Commands parse, call and print; they import what is heavy only when they run."""

import atexit
import gc
import os
import sys
from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module

from typer.main import get_command

from pipeline.cli.app import app
from pipeline.errors import FleetrelError, NoFitError

# Each module adds its commands to the app. Help lists them in this order.
_COMMAND_MODULES = (
    "start",
    "loading.ingest",
    "loading.sources",
    "loading.set_aside",
    "loading.feeds",
    "rates",
    "review",
    "sign_off",
    "findings",
    "maintenance",
    "alerts",
    "programme",
    "cases",
    "unattended",
    "status",
    "users",
    "upkeep",
    "analyses.life",
    "analyses.wear",
)
_GLOBAL_OPTIONS = ("--config", "--db", "--output")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    gc.set_threshold(50_000)  # rows are read by the million, and hold no cycles to collect
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows code page lacks some of the letters in users' text
            stream.reconfigure(errors="backslashreplace")
    try:
        words = _global_options_first(sys.argv[1:] if arguments is None else arguments)
        root_command()(words, prog_name="fleetrel")
    except SystemExit as end:
        return int(end.code or 0)
    except FleetrelError as error:
        print(error, file=sys.stderr)
        return 3 if isinstance(error, NoFitError) else 1
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        advice = "Check the name, the permissions and the free space, and that no other program has it open."
        print(f"{place}{error.strerror or error}. {advice}", file=sys.stderr)
        return 1
    except Exception as error:
        if os.environ.get("FLEETREL_DEBUG"):
            raise
        print(
            f"fleetrel met a fault of its own ({type(error).__name__}: {error}). The step was not stored. "
            "Please report it, with what the same command prints when FLEETREL_DEBUG=1 is set.",
            file=sys.stderr,
        )
        return 1
    return 0


@cache
def root_command() -> Callable[..., object]:
    atexit.register(gc.freeze)  # spares the last collection, which would go through every library's objects
    for module in _COMMAND_MODULES:
        import_module(f"pipeline.cli.{module}")
    return get_command(app)


def _global_options_first(arguments: Sequence[str]) -> list[str]:
    """The options that go with any command may stand before or after its name."""
    first: list[str] = []
    rest: list[str] = []
    words = iter(arguments)
    for word in words:
        if word == "--":
            rest += [word, *words]
        elif word == "--verbose":
            first.append(word)
        elif word.partition("=")[0] not in _GLOBAL_OPTIONS:
            rest.append(word)
        elif "=" in word:
            first.append(word)
        elif (value := next(words, None)) is None:
            return [word]
        else:
            first += [word, value]
    return first + rest
