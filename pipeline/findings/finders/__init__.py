"""One module for each type of finding, named after it, with a `FINDER`.

Its words and evidence are in the template `reports/findings/TYPE.html.j2`.
"""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from pipeline.findings.finder import Finder


@cache
def finders() -> dict[str, Finder]:
    """By type, in the order of their ranks."""
    found = {each.name: import_module(f"{__name__}.{each.name}").FINDER for each in iter_modules(__path__)}
    return dict(sorted(found.items(), key=lambda pair: pair[1].rank))
