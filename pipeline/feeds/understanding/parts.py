"""Tables about parts and aircraft: removals, installations, measurements and the register."""

import re

from pipeline.feeds.formats.cells import Refusal, plain, quoted
from pipeline.feeds.layouts.layout import FIELDS, Record, Source
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.questions import choices
from pipeline.feeds.understanding.durations import form_of_hours
from pipeline.feeds.understanding.study import Sources, Study
from pipeline.feeds.values import words
from pipeline.feeds.values.codes import parse_engines, parse_word
from pipeline.feeds.values.titles import title_of
from pipeline.text import count, listing


def lists_removals(study: Study) -> bool:
    said = title_of(study.heading).has("removed") or any(
        c.words.has("removed", "on_wing") for c in study.columns
    )
    return bool(_parts(study)) and bool(
        study.filled("serial_off") or (study.filled("serial") and (said or study.filled("serial_on")))
    )


def _parts(study: Study) -> list[Profile]:
    named = [column for column in study.filled(None) if column.words.only("component", "removed", "off")]
    if swapped := study.filled("serial_on") and study.filled(
        "serial_off"
    ):  # a unit's number follows its part's
        named += [c for c in study.filled(None, "serial_number", "count") if c.at == swapped[0].at - 1]
    return [*study.filled("part_off"), *study.filled("part"), *study.filled("part_on"), *named]


def removals_in(study: Study, beside_defects: bool) -> Record:
    serial = (study.filled("serial_off") or study.filled("serial"))[0]
    study.chosen |= {"part": _parts(study)[0], "serial": serial}
    found = study.sources("part", "serial")
    for name in ("part_on", "serial_on", "position", "cycles_on_wing"):
        found |= study.first(name, name)
    if study.first("hours_on_wing", "hours_on_wing"):
        found["hours_on_wing"] = study.source(
            "hours_on_wing", **form_of_hours(study, "hours_on_wing", own_flying=False)
        )
    found |= _mode(study)
    found |= _reason(study) or _reason_of_all(study, beside_defects)
    study.notes.append("Read as a list of removals: each row ends one installation and begins the next.")
    where = [study.test(serial, filled=True)] if beside_defects else []
    return Record(type="removals", columns=found | _finding(study), where=where)


def by_movement(study: Study, removals: Record) -> list[Record]:
    """Where a column says of each row whether its unit came off or went on, the latter are installations."""
    for column in (each for each in study.columns if each.holds_text and len(each.distinct) < 6):
        off, on = (
            [plain(cell) for cell in column.distinct if title_of(cell).only(*meanings)]
            for meanings in (("removed", "off"), ("installed", "on"))
        )
        if off and on and "date" in study.chosen:
            fitted = study.sources("part", "serial", "position") | {"installed": study.source("date")}
            return [
                removals.model_copy(update={"where": [study.test(column, equals=off)]}),
                Record(type="components", columns=fitted, where=[study.test(column, equals=on)]),
            ]
    return [removals]


def installations_in(study: Study) -> Record | None:
    """A row for each time that a unit was fitted."""
    if not study.by_title:
        fitted = [column for column in study.filled("installed") if column.holds_dates]
        serials = study.filled("serial") or study.filled("serial_off", "serial_on")[:1]
        if (
            not (fitted and _parts(study) and len(serials) == 1 and study.filled("tail"))
            or len(study.filled("serial_off", "serial_on")) > 1
        ):
            return None
        study.chosen |= {
            "part": _parts(study)[0],
            "serial": serials[0],
            "tail": study.filled("tail")[0],
            "installed": fitted[0],
        }
        study.pick(
            "removed", [column for column in study.free("date") if column.words.has("removed", "off")][:1]
        )
        study.first("position", "position")
        _mode(study)
    found = study.sources(*FIELDS["components"])
    column = study.chosen.get("reason")
    several = column is not None and len(column.cells) > 2  # one or two unknown words are set aside
    if not study.by_title or (column and several and not column.mostly(_is_reason, 0.5)):
        found |= _reason(study) | _finding(study)
    return Record(type="components", columns=found)


def _is_reason(cell: str) -> bool:
    return isinstance(parse_word(cell, "reason"), str)


def _mode(study: Study) -> Sources:
    named = (c for c in study.columns if title_of(c.title, "life_titles").only("mode", "failed"))
    study.pick(
        "mode", [c for c in named if c.role != "cause" and title_of(c.title, "life_titles").has("mode")][:1]
    )
    return study.sources("mode")


def _reason(study: Study) -> Sources:
    """A column of `U` and `S` is preferred to one in free words."""
    coded = [c for c in study.columns if c.holds_text and c.mostly(_is_reason)]
    coded = [column for column in coded if column.role != "finding" and column not in study.chosen.values()]
    column = study.pick("reason", (coded or [c for c in study.free("reason", "cause") if c.holds_text])[:1])
    if column is None:
        return {}
    unknown = [plain(cell) for cell in column.distinct if isinstance(parse_word(cell, "reason"), Refusal)]
    if not unknown:
        return study.sources("reason")
    meant = {text: _meaning_in(text, "reason") or "unscheduled" for text in unknown}
    shown = (
        f"{reason} are {listing([quoted(text) for text in meant if meant[text] == reason], most=4)}"
        for reason in sorted(set(meant.values()))
    )
    options = choices(
        by_words=f"Go by their words: {'; '.join(shown)}.", unknown="Store them without a reason."
    )
    text = (
        f"{study.name(column)} has {count(len(unknown), 'reason')} in free words. "
        "Which removals were scheduled?"
    )
    by_words = study.ask("reasons", text, options) == "by-words"
    return {"reason": study.source("reason", map=meant if by_words else dict.fromkeys(meant, ""))}


def _reason_of_all(study: Study, beside_defects: bool) -> Sources:
    for column in study.columns:
        reason = _meaning_in(column.title, "reason")
        if reason and column.mostly(
            lambda cell: words.bare(cell) in words.listed("yes") | words.listed("no")
        ):
            other = "scheduled" if reason == "unscheduled" else "unscheduled"
            meant = {
                plain(cell): reason if words.bare(cell) in words.listed("yes") else other
                for cell in column.distinct
            }
            return {"reason": study.term(column, map=meant, default=other)}
    if beside_defects or _meaning_in(study.heading, "reason") == "unscheduled":
        return {"reason": Source(value="unscheduled")}
    options = choices(
        unscheduled="All were unscheduled.", scheduled="All were scheduled.", unknown="It is not known."
    )
    answer = study.ask(
        "reasons", "no column says why these units came off. Were the removals scheduled?", options
    )
    return {} if answer == "unknown" else {"reason": Source(value=answer)}


def _finding(study: Study) -> Sources:
    if not (column := study.pick("finding", [c for c in study.free("finding") if c.holds_text][:1])):
        return {}
    unknown = [plain(cell) for cell in column.distinct if isinstance(parse_word(cell, "finding"), Refusal)]
    meant = {text: _meaning_in(text, "finding") or "" for text in unknown}
    if unread := [quoted(text) for text, finding in meant.items() if not finding]:
        study.notes.append(
            "These findings say neither confirmed nor no fault found, and count as not known: "
            f"{listing(unread, most=5)}."
        )
    return {"finding": study.source("finding", map=meant)} if meant else study.sources("finding")


def _meaning_in(text: str, table: words.Vocabulary) -> str | None:
    """That of the longest known phrase in it."""
    tokens, known = re.findall(r"[^\W_]+", words.unaccented(text))[:30], words.meanings(table)
    phrases = ("".join(tokens[at : at + size]) for size in (3, 2, 1) for at in range(len(tokens) - size + 1))
    return next(
        (known[phrase] for phrase in phrases if phrase in known and len(phrase) > 2 and phrase != "time"),
        None,
    )


def measurements_in(study: Study) -> list[Record]:
    """A parameter and its value, or a column for each thing that is measured."""
    study.first("part", "part")
    study.first("serial", "serial")
    found = study.sources("part", "serial")
    if study.first("parameter", "parameter") and study.first("value", "value"):
        return [Record(type="measurements", columns=found | study.sources("parameter", "value"))]
    measured = [column for column in study.free(None, "value") if column.holds_numbers and column.title]
    if not measured:
        return []
    graded = any(each.role == "value" or not each.holds_whole_numbers for each in measured)
    text = f"is each of these a measurement of the unit's wear: {'; '.join(map(study.shown, measured))}?"
    if (
        study.ask(
            "measurements",
            text,
            choices(yes="Store each under its title.", no="Leave this table out."),
            "yes" if graded else None,
        )
        == "no"
    ):
        return []
    return [
        Record(
            type="measurements",
            columns=found | {"parameter": Source(value=column.title), "value": study.term(column)},
            where=[study.test(column, filled=True)],
        )
        for column in measured
    ]


def _counts_engines(cell: str) -> bool:
    return isinstance(parse_engines(cell), int)


def register_in(study: Study) -> Record | None:
    if not study.by_title:
        study.pick("tail", study.filled("tail")[:1])
        study.pick("fleet", sorted(study.filled("fleet"), key=lambda column: column.rank)[:1])
        study.first("operator", "operator")
        for name in ("from", "to"):
            study.pick(
                name, [c for c in study.columns if c.words.has(name) and (c.holds_dates or not c.cells)][:1]
            )
    study.first("msn", "msn", "serial")
    counted = [c for c in study.columns if c.words.only("engine", "other", "count", "number", "total")]
    study.pick("engines", [c for c in counted if c.words.has("engine") and c.mostly(_counts_engines)][:1])
    found = study.sources(*FIELDS["aircraft"])
    return Record(type="aircraft", columns=found) if {"tail", "fleet"} <= set(found) else None
