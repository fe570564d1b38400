"""Where today's JSON departs from a release's. Added keys are no departure, nor is rounding noise."""

import json
import math
from dataclasses import dataclass
from difflib import SequenceMatcher

ABSENT = "absent"
ANY_TEXT, ANY_LIST = "(any text)", "(any list)"  # recorded in place of sentences, whose wording is free
_CLOSE = 1e-6  # optimisers stop at slightly different places from one version of SciPy to the next


@dataclass(frozen=True)
class Difference:
    """`was` and `now` are JSON text, or `ABSENT`."""

    at: str
    was: str
    now: str


def differences(was, now, at=""):
    if isinstance(was, dict) and isinstance(now, dict):
        for key, value in was.items():
            if key in now:
                yield from differences(value, now[key], f"{at}.{key}")
            else:
                yield Difference(f"{at}.{key}", _text(value), ABSENT)
    elif isinstance(was, list) and isinstance(now, list):
        for old, new in _paired(was, now):
            if old is None:
                yield Difference(f"{at}[+{new}]", ABSENT, _text(now[new]))
            elif new is None:
                yield Difference(f"{at}[{old}]", _text(was[old]), ABSENT)
            else:
                yield from differences(was[old], now[new], f"{at}[{old}]")
    elif not _same(was, now):
        yield Difference(at, _text(was), _text(now))


def agree(listed, found):
    """Whether a listed `was` or `now` describes what was found."""
    if ABSENT in (listed, found):
        return listed == found
    return not any(differences(json.loads(listed), json.loads(found)))


def _same(was, now):
    if was in (ANY_TEXT, ANY_LIST):
        return isinstance(now, str if was == ANY_TEXT else list)
    if {type(was), type(now)} in ({float}, {int, float}):
        return math.isclose(was, now, rel_tol=_CLOSE, abs_tol=1e-12)
    return type(was) is type(now) and was == now


def _paired(was, now):
    """Positions in both lists, so that one row more or less is one difference."""
    if len(was) == len(now):
        yield from zip(range(len(was)), range(len(now)), strict=True)
        return
    keys = sorted({key for row in was if isinstance(row, dict) for key in row})

    def outline(row):
        if not isinstance(row, dict):
            return _text(row)
        return _text([row.get(key) for key in keys if not isinstance(row.get(key), float | list | dict)])

    matcher = SequenceMatcher(None, list(map(outline, was)), list(map(outline, now)), autojunk=False)
    for _, old, old_end, new, new_end in matcher.get_opcodes():
        for step in range(max(old_end - old, new_end - new)):
            yield (old + step if old + step < old_end else None, new + step if new + step < new_end else None)


def _text(value):
    return json.dumps(value, ensure_ascii=False)
