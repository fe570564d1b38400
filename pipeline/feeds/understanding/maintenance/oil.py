"""Oil uplifts: a row for each engine, or a column for each, perhaps beside the flying."""

import re
from statistics import median

from pipeline.feeds.formats.cells import plain
from pipeline.feeds.layouts.layout import Record, Source
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.record_types.oil import OIL, parse_position, parse_unit
from pipeline.feeds.understanding import logs, whose
from pipeline.feeds.understanding.study import Sources, Study
from pipeline.feeds.understanding.titled import columns_for, is_called, means, take

_USUAL_UPLIFT = 4  # a column that always has more is the level in the tank
_NOTHING_ELSE = "-gauge -hours -time -cycles -serial -cost -type"


def oil_in(study: Study) -> list[Record]:
    titles = [column.title for column in study.columns]
    named = "quantity" in titles or any(means(title, "oil") for title in titles)
    named |= all(any(means(title, own) for title in titles) for own in ("uplift -gauge", "engine"))
    called = is_called(study, "oil")
    if not (named or called) or not study.free("tail"):
        return []
    columns = _oil_columns(study, called)
    by_row = any(columns_for(study, OIL.fields[name]) for name in ("position", "serial"))
    if by_row and not any(_position_in(each, study) for each in columns):
        quantities = columns_for(study, OIL.fields["quantity"])
        if not quantities or (lists_more(study) and not means(quantities[0].title, "oil")):
            return []
        found = whose.dated_aircraft(study) | take(study, OIL.fields.values())
        return [_uplifts(study, quantities[0], found, lists_more(study))]
    shared = whose.dated_aircraft(study) | take(study, [OIL.fields["unit"]]) if columns else {}
    beside = {name: columns_for(study, OIL.fields[name]) for name in ("hours", "serial")}
    records = []
    for column in columns if "tail" in shared else ():
        if not (position := _position_in(column, study)):
            study.notes.append(f"{study.name(column)} names no engine, and was taken for engine 1.")
        own = {"quantity": study.term(column), "position": Source(value=position or "1")}
        for name, found_in in beside.items():
            fitting = [
                c
                for c in found_in
                if _position_in(c, study) == position and means(c.title, "serial", "since")
            ]
            own |= {name: study.term(fitting[0])} if fitting else {}
        records.append(_uplifts(study, column, shared | own, only_filled=True))
    return records


def lists_more(study: Study) -> bool:
    """Whether the table has defects, parts or flying too. Hours in a row for each engine are no flying."""
    wide = "position" not in study.chosen and any(name.startswith("column ") for name in study.chosen)
    flown = [c for c in study.free("hours", "cycles", "start", "total_hours") if not means(c.title, "since")]
    return bool(study.filled("ata", "kind", "part") or logs.defect_text(study) or (wide and flown))


def _oil_columns(study: Study, called: bool) -> list[Profile]:
    """One for each engine. Where some name theirs, one that names none is their sum."""

    def holds_uplifts(column: Profile) -> bool:
        named = means(column.title, f"oil {_NOTHING_ELSE}") or (
            called and _position_in(column, study) and means(column.title, f"engine {_NOTHING_ELSE}")
        )
        if not named or column.said:
            return False
        level = column.figures and column.filled > 0.9 and median(column.figures) > _USUAL_UPLIFT
        amounts = not column.cells or any(re.match(r"-?[\d.,]+\D{0,8}$", plain(c)) for c in column.distinct)
        return amounts and (called or not level or means(column.title, "uplift"))

    found = sorted(filter(holds_uplifts, study.columns), key=lambda column: not means(column.title, "uplift"))
    by_position = {_position_in(column, study): column for column in reversed(found)}
    return [by_position[position] for position in sorted(filter(None, by_position))] or found[:1]


def _words(column: Profile, study: Study) -> list[str]:
    """A lone L is the left engine where there is an R, and otherwise the litre."""
    sided = any(re.search(r"\bR\b", each.title) for each in study.columns)
    title = re.sub(r"(?i)[(\[]\s*l\s*[)\]]", " litre ", column.title.replace("_", " "))
    return re.findall(r"[^\W\d]+|\d+", re.sub(r"(?i)\bl\b", "left" if sided else "litre", title))


def _position_in(column: Profile, study: Study) -> str | None:
    found = [each for each in map(parse_position, _words(column, study)) if isinstance(each, str)]
    return max(found, default=None)  # `APU 1` is the APU


def _uplifts(study: Study, column: Profile, found: Sources, only_filled: bool) -> Record:
    if "unit" not in found:
        words = [*_words(column, study), *re.findall(r"\w\w+", study.heading)]
        if unit := next((each for each in map(parse_unit, words) if isinstance(each, str)), None):
            found = found | {"unit": Source(value=unit)}
        elif column.holds_numbers:
            note = f"No unit is named, so the oil was taken to be in {study.workspace.settings.oil.unit}."
            study.notes += [note] * (note not in study.notes)
    none = sorted({"0", "ok", "full", *(plain(c) for c in column.distinct if not re.search(r"\d|^#", c))})
    where = [study.test(column, filled=True, differs=none)] if only_filled else []
    return Record(type=OIL.name, columns=found, where=where)
