"""Holding every real table to the columns that its type declares, in whichever test it is made."""

from dataclasses import fields, is_dataclass
from functools import cached_property, wraps
from importlib import import_module
from pkgutil import walk_packages
from types import FunctionType

import pipeline
from pipeline.columns import declared


def modules():
    names = (each.name for each in walk_packages(pipeline.__path__, "pipeline."))
    return [import_module(name) for name in names if not name.endswith(("__main__", "mail_chart"))]


def watch():
    loaded, checked = modules(), {}
    for module in loaded:
        for item in list(vars(module).values()):
            if getattr(item, "__module__", None) != module.__name__:
                continue
            if isinstance(item, FunctionType):
                checked[item] = checking(item)
            elif isinstance(item, type):
                _watch_class(item)
    for module in loaded:
        for name, item in list(vars(module).items()):
            if isinstance(item, FunctionType) and item in checked:
                setattr(module, name, checked[item])


def checking(function):
    if not (columns := declared(function.__annotations__.get("return"))):
        return function

    @wraps(function)
    def checked(*arguments, **keywords):
        table = function(*arguments, **keywords)
        _hold(table, columns, function.__qualname__)
        return table

    return checked


def _watch_class(kind):
    for name, member in list(vars(kind).items()):
        if isinstance(member, cached_property):
            member.func = checking(member.func)
        elif isinstance(member, FunctionType) and (checked := checking(member)) is not member:
            setattr(kind, name, checked)
    tables = (
        {f.name: declared(f.type) for f in fields(kind) if declared(f.type)} if is_dataclass(kind) else {}
    )
    if tables:
        start = kind.__init__

        @wraps(start)
        def checked_start(self, *arguments, **keywords):
            start(self, *arguments, **keywords)
            for name, columns in tables.items():
                _hold(getattr(self, name), columns, f"{kind.__name__}.{name}")

        kind.__init__ = checked_start


def _hold(table, columns, place):
    faults = columns.faults(table.columns)
    assert not faults, f"The table of {place} {', '.join(faults)}, against its declaration."
