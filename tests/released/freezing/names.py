"""The Python names that a release offers. docs/scripts.md says which those are."""

import ast
import inspect
import pkgutil
import re
import sys
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from typing import TypeVar, get_args, get_origin, get_type_hints

import pipeline.api
import pipeline.stats
from tests.released import surface


def offered(source):
    """By `module` or `module:name`, what each takes and has."""
    declared = {f"pipeline.api:{name}" for name in pipeline.api.__all__}
    for each in pkgutil.walk_packages(pipeline.stats.__path__, "pipeline.stats."):
        declared |= {f"{each.name}:{name}" for name in _defined_in(import_module(each.name))}
    codes = [
        file.read_text("utf-8") for top in ("tests", "benchmarks") for file in source.glob(f"{top}/**/*.py")
    ]
    codes += [code for _, code in examples(source)]
    names = declared | _returned(map(_value, declared)) | {name for code in codes for name in _imported(code)}
    return {name: surface.described(_value(name)) for name in sorted(names)}


def examples(source):
    """The programs in the manual, each with a name for its file."""
    for page in sorted(source.glob("docs/*.md")):
        for number, code in enumerate(re.findall(r"(?ms)^```python\n(.*?)^```", page.read_text("utf-8")), 1):
            yield f"{page.stem}_{number}.py", code


def _value(name):
    module, _, attribute = name.partition(":")
    return getattr(import_module(module), attribute) if attribute else import_module(module)


def _body(module):
    return ast.parse(Path(module.__file__).read_text("utf-8")).body


def _defined_in(module):
    names = list(getattr(module, "__all__", ()))
    for node in _body(module):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names += [
                each.id for target in targets for each in ast.walk(target) if isinstance(each, ast.Name)
            ]
    return [name for name in names if name[0] != "_" and not isinstance(getattr(module, name), TypeVar)]


def _imported(code):
    """Of a module that is imported whole, also the names that are used."""
    nodes, modules = list(ast.walk(ast.parse(code))), {}
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names if _is_ours(each.name))
        elif isinstance(node, ast.ImportFrom) and _is_ours(node.module or ""):
            for each in node.names:
                value = getattr(__import__(node.module, fromlist=[each.name]), each.name)
                if inspect.ismodule(value):
                    modules[each.asname or each.name] = f"{node.module}.{each.name}"
                else:
                    yield f"{node.module}:{each.name}"
    yield from modules.values()
    for node in nodes:
        module = isinstance(node, ast.Attribute) and modules.get(getattr(node.value, "id", None))
        value = getattr(import_module(module), node.attr, None) if module and node.attr[0] != "_" else None
        if value is not None and not inspect.ismodule(value):
            yield f"{module}:{node.attr}"


def _is_ours(module):
    return module.partition(".")[0] == "pipeline"


def _returned(values):
    """The classes that can be reached from these, through results, fields and properties."""
    found, waiting = set(), list(values)
    while waiting:
        value = waiting.pop()
        if get_origin(value) or isinstance(value, list):
            waiting += value if isinstance(value, list) else [get_origin(value), *get_args(value)]
        elif isinstance(value, property):
            waiting.append(value.fget)
        elif isinstance(value, cached_property):
            waiting.append(value.func)
        elif not _is_ours(getattr(value, "__module__", None) or ""):
            continue
        elif inspect.isclass(value):
            if value not in found:
                found.add(value)
                waiting += _members(value)
        elif inspect.isfunction(function := inspect.unwrap(value)):
            waiting.append(_hints(function).get("return"))
    return {f"{each.__module__}:{each.__name__}" for each in found if each.__name__[0] != "_"}


def _members(cls):
    for base in (each for each in cls.__mro__ if _is_ours(each.__module__)):
        members = {**vars(base), **_hints(base)}
        yield from (each for name, each in members.items() if not name.startswith(("_", "model_")))


def _hints(value):
    own = type("Own", (), {"__annotations__": inspect.get_annotations(value)})
    return get_type_hints(own, _namespace(value.__module__), {})


@cache
def _namespace(name):
    """With what the module imports for type checkers alone."""
    names = dict(vars(sys.modules[name]))
    for node in _body(sys.modules[name]):
        if isinstance(node, ast.If) and "TYPE_CHECKING" in ast.unparse(node.test):
            exec(ast.unparse(ast.Module(node.body, [])), names)
    return names
