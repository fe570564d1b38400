"""The page on commands, from the same objects as `--help`."""

import inspect
from collections.abc import Iterator
from enum import EnumType
from typing import Any, get_args

from pipeline import cli
from tools.reference.markdown import meaning_and_default, page, table

_OPENING = """
Run a command in the workspace's folder. `--help` after any of them says what this page does. A period is
written `2024-03`, `2024-Q1` or `2024`, and a date `2026-01-31`. What ends in `...` may be given several
times. [Scripts](scripts.md) has the exit codes and the JSON.
"""


def commands_page() -> str:
    root = cli.root_command()
    found = sorted(_commands(root), key=lambda each: each[0])
    index = [(f"[`{name}`](#{name.replace(' ', '-')})", _paragraphs(each)[0]) for name, each in found]
    blocks = [_OPENING, table(["Command", "Does"], index), "## Options of every command", _options("", root)]
    for name, command in found:
        blocks += [f"## {name}", *map(_shown, _paragraphs(command)), _options(name, command)]
    return page("Commands", "the help in pipeline/cli", blocks)


def _commands(group: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """A group is listed itself only if it does something without a further word."""
    for name, command in group.commands.items():
        if not hasattr(command, "commands") or command.invoke_without_command:
            yield path + name, command
        if hasattr(command, "commands"):
            yield from _commands(command, f"{path}{name} ")


def _paragraphs(command: Any) -> list[str]:
    return inspect.cleandoc(command.help).replace("\b\n", "").split("\n\n")


def _shown(paragraph: str) -> str:
    if not paragraph.startswith("Example"):
        return paragraph
    lines = paragraph.partition(":")[2].strip().splitlines()
    return "\n".join(["```text", *map(str.strip, lines), "```"])


def _options(name: str, command: Any) -> str:
    rows = []
    for each in command.params:
        if not each.hidden:
            meaning, default = meaning_and_default(f"fleetrel {name} {each.name}", each.help, _default(each))
            rows.append((f"`{_written(each)}`", meaning, default))
    return table(["Argument", "Meaning", "Default"], rows)


def _written(parameter: Any) -> str:
    value = (parameter.metavar or parameter.name.upper()).strip("[].")
    if parameter.param_type_name == "argument":
        return value + "..." * (parameter.nargs == -1)
    flags = ", ".join([*parameter.opts, *parameter.secondary_opts])
    if parameter.is_flag:
        return flags
    value = "|".join(_choices(parameter)) or parameter.metavar or parameter.opts[0].split("-")[-1].upper()
    return f"{flags} {value}" + "..." * parameter.multiple


def _choices(parameter: Any) -> list[str]:
    if not hasattr(parameter, "type_descriptor"):  # a Typer that is still built on Click
        return list(getattr(parameter.type, "choices", ()))
    kind = parameter.type_descriptor.annotation
    kind = next(iter(get_args(kind)), kind)
    return [each.value for each in kind] if isinstance(kind, EnumType) else []


def _default(parameter: Any) -> str:
    if parameter.required:
        return "required"
    return (
        ""
        if parameter.default in (None, "") or isinstance(parameter.default, bool)
        else f"`{parameter.default}`"
    )
