"""Answering imports of the old names in `moved` with today's code."""

import sys
from collections.abc import Callable, Sequence
from functools import cache, partial, wraps
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from operator import attrgetter
from types import FunctionType, ModuleType
from typing import Any

from pipeline.compat.moved import MODULES, NAMES, STAYED, WORDS

_ROOT = "pipeline."
_OLD_MODULES = {*MODULES, *STAYED, *(name.rpartition(".")[0] for name in NAMES)}


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())


class _Finder:
    """An old module that is still there gains the names that it lost. One that is gone has only those."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(_ROOT) or name.removeprefix(_ROOT) not in _OLD_MODULES:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin:
            spec.loader = _Remaining(name, spec.origin)
            return spec
        holds_modules = any(f"{_ROOT}{old}".startswith(f"{name}.") for old in MODULES)
        return ModuleSpec(name, _Gone(name, ""), is_package=holds_modules)


class _Remaining(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _answer_old_names(module)
        if module.__name__.removeprefix(_ROOT) in STAYED:
            own = {name: each for name, each in vars(module).items() if isinstance(each, FunctionType)}
            vars(module).update(
                {name: _taking_old_words(each) for name, each in own.items() if name[0] != "_"}
            )


class _Gone(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        _answer_old_names(module)


def _answer_old_names(module: ModuleType) -> None:
    vars(module)["__getattr__"] = partial(_find, module.__name__.removeprefix(_ROOT))


def _find(module: str, name: str) -> Any:
    old = f"{module}.{name}"
    if old in MODULES:
        return import_module(_ROOT + old)
    if old in NAMES:
        place, _, new = NAMES[old].rpartition(".")
        return _with_old_words(getattr(import_module(_ROOT + place), new))
    if module in MODULES and not name.startswith("__"):
        return _with_old_words(getattr(import_module(_ROOT + MODULES[module]), name))
    raise AttributeError(f"module '{_ROOT}{module}' has no attribute '{name}'")


def _with_old_words(found: Any) -> Any:
    if isinstance(found, FunctionType):
        return _taking_old_words(found)
    if isinstance(found, type) and found.__module__.startswith(_ROOT):
        _teach_old_words(found)
    return found


@cache
def _taking_old_words(function: Callable[..., Any]) -> Callable[..., Any]:
    from inspect import signature

    words = {old: new for old, new in WORDS.items() if new in signature(function).parameters}

    @wraps(function)
    def translated(*arguments: Any, **keywords: Any) -> Any:
        return function(*arguments, **{words.get(word, word): value for word, value in keywords.items()})

    return translated if words else function


@cache
def _teach_old_words(kind: type) -> None:
    fields = getattr(kind, "__dataclass_fields__", {})
    if words := {old: new for old, new in WORDS.items() if new in fields}:
        kind.__init__ = _taking_old_words(vars(kind)["__init__"])  # type: ignore[misc]
        for old, new in words.items():
            setattr(kind, old, property(attrgetter(new)))
