"""Describing commands, functions and classes, in the same way for a release and for today's code."""

import dis
import inspect
from enum import Enum
from typing import Literal, get_args, get_origin

from pydantic import BaseModel


def commands():
    """The arguments and options of every command, by its words."""
    from typer.main import get_command

    from pipeline.cli import app, main

    main(["--version"])  # the commands attach themselves at the first call
    return dict(_commands(get_command(app), "fleetrel"))


def _commands(command, words):
    arguments, options = [], {}
    for each in command.params:
        shape = {
            "required": each.required,
            "values": 0 if getattr(each, "is_flag", False) or getattr(each, "count", False) else each.nargs,
            "repeats": each.multiple,
            "choices": _choices(each),
        }
        if each.param_type_name == "argument":
            arguments.append(shape)
        else:
            options |= dict.fromkeys([*each.opts, *each.secondary_opts], shape)
    yield words, {"arguments": arguments, "options": options}
    for name, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{words} {name}")


def _choices(parameter):
    if hasattr(parameter, "type_descriptor"):  # newer versions of Typer
        choices = _annotated_choices(parameter.type_descriptor.annotation)
    else:
        choices = getattr(parameter.type, "choices", ())
    return sorted(str(getattr(choice, "value", choice)) for choice in choices)


def _annotated_choices(annotation):
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    if get_origin(annotation) is list:
        return _annotated_choices(get_args(annotation)[0])
    return list(annotation) if isinstance(annotation, type(Enum)) else []


def described(value):
    """`takes` for what can be called, `has` for a class; nothing for a constant."""
    if inspect.isclass(value) and _is_ours(value):
        found = {"has": {name: _member(value, name) for name in sorted(_attributes(value))}}
        constructed = inspect.isfunction(value.__init__) or inspect.isfunction(value.__new__)
        if constructed and not issubclass(value, BaseModel | Enum) and not _is_protocol(value):
            found["takes"] = _parameters(value)
        return found
    if inspect.ismethod(value) or (callable(value) and inspect.isfunction(inspect.unwrap(value))):
        return {"takes": _parameters(value)}
    return {}


def _is_ours(cls):
    return cls.__module__.partition(".")[0] == "pipeline"


def _is_protocol(cls):
    return getattr(cls, "_is_protocol", False)


def _attributes(cls):
    names = set(getattr(cls, "__members__", ()))
    for base in filter(_is_ours, cls.__mro__):
        names |= {*vars(base), *inspect.get_annotations(base)}
        for method in filter(inspect.isfunction, vars(base).values()):
            if method.__name__ in ("__init__", "__post_init__"):
                names |= {step.argval for step in dis.get_instructions(method) if step.opname == "STORE_ATTR"}
    if issubclass(cls, BaseModel):
        names = {name for name in names if name not in dir(BaseModel) and not name.startswith("model_")}
    return {name for name in names if not name.startswith("_") or name in _OPERATORS}


_OPERATORS = {
    f"__{name}__"
    for name in ("add", "sub", "lt", "le", "gt", "ge", "len", "iter", "getitem", "contains", "call", "enter")
}


def _member(cls, name):
    static = inspect.getattr_static(cls, name, None)
    if isinstance(static, staticmethod | classmethod):
        return {"takes": _parameters(getattr(cls, name))}
    if inspect.isfunction(static) and not name.startswith("_"):
        return {"takes": _parameters(static)[1:]}
    return {}


def _parameters(function):
    """As they are written, without types or defaults: `["a", "b=", "*", "c", "**more"]`."""
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else ...)
        for each in inspect.signature(function).parameters.values()
    ]
    return [word.removesuffix("Ellipsis") for word in str(inspect.Signature(bare))[1:-1].split(", ") if word]


def in_old_words(function, today, released, skipped=0):
    """Today's parameters, under their released names wherever a wrapper translates those.

    A signature does not show that, so it is tried, with calls that fail before the function is entered.
    `skipped` counts the arguments before the parameters, which is one for a method.
    """
    if any(word.startswith("**") for word in today):
        return today
    old, new = _signature(released).parameters, _signature(today).parameters
    renamed = {}
    for was in old.keys() - new.keys():
        for now in new.keys() - old.keys():
            if now in _places(_signature(today)):
                places = [None] * (skipped + list(new).index(now) + 1)
                translated = f"multiple values for argument '{now}'" in _refusal(function, places, was)
            else:
                translated = list(old).index(was) == list(new).index(now) and (
                    f"'{_NO_PARAMETER}'" in _refusal(function, [], was)
                )
            if translated:
                renamed |= {now: was, f"{now}=": f"{was}="}
    return [renamed.get(word, word) for word in today]


_NO_PARAMETER = "no parameter has this name"


def _refusal(function, places, name):
    try:
        function(*places, **{name: None, _NO_PARAMETER: None})
    except TypeError as error:
        return str(error)
    return ""


def accepts(today, released):
    """Whether every call that fitted the released parameters fits today's, and means the same."""
    old, new = _signature(released), _signature(today)
    kinds = {each.kind for each in new.parameters.values()}
    old_places, new_places = _places(old), _places(new)
    for name, each in old.parameters.items():
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            if each.kind not in kinds or (each.kind is each.VAR_POSITIONAL and old_places != new_places):
                return False
        elif each.kind is each.POSITIONAL_OR_KEYWORD and new_places:
            at = old_places.index(name)
            if new_places[at : at + 1] not in ([name], []):
                return False
    named = [
        each for each in old.parameters.values() if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]
    try:
        for given in (named, [each for each in named if each.default is each.empty]):
            for by_place in (_PLACED, _PLACED[:1]):
                places = [None for each in given if each.kind in by_place]
                new.bind(*places, **{each.name: None for each in given if each.kind not in by_place})
    except TypeError:
        return False
    return True


_PLACED = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


def _places(signature):
    return [name for name, each in signature.parameters.items() if each.kind in _PLACED]


def _signature(words):
    written = ", ".join(f"{word}0" if word.endswith("=") else word for word in words)
    return inspect.signature(eval(f"lambda {written}: None"))
