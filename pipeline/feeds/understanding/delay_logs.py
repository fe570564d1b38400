"""The columns of a log of delays, or those for delays in a log of flights or defects."""

from itertools import pairwise
from statistics import median

from pipeline.feeds.formats.cells import Refusal, plain, quoted
from pipeline.feeds.layouts.layout import Record, Source
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.questions import choices
from pipeline.feeds.rows.delays import codes_in, says_cancelled, says_technical, turned_to
from pipeline.feeds.understanding.durations import stated_unit
from pipeline.feeds.understanding.study import Sources, Study
from pipeline.feeds.values import looks
from pipeline.feeds.values.codes import parse_flag
from pipeline.feeds.values.titles import title_of
from pipeline.text import listing

_FEW = 5  # under `Delay`, more than this in a day are minutes and no count


def codes_of(study: Study) -> list[Profile]:
    """Columns of IATA delay codes. A bare `Code` or `Reason` is one only beside a delay's length."""
    if pairs := _pairs(study):
        return [code for code, _ in pairs]
    found = study.filled("delay_code", "reason", "cause")
    timed = bool(lengths_of(study)) or title_of(study.heading).has("delay")
    return [
        c
        for c in found
        if c.mostly(lambda cell: codes_in(cell)[0], 0.6)
        and (timed or c.words.has("delay", "cancellation") or "iata" in c.title.lower())
    ]


def _pairs(study: Study) -> list[tuple[Profile, Profile]]:
    """Codes that each have their time beside them, as in `DL1, Time1, DL2, Time2`."""
    pairs = [
        (code, length)
        for code, length in pairwise(study.columns)
        if code.words.only("delay", "code", "reason", "cause", "number")
        and (not code.cells or code.mostly(lambda cell: ":" not in cell and codes_in(cell)[0]))
        and length.words.only("delay", "time", "minutes", "number")
        and length.words.has("time", "minutes")
    ]
    said = title_of(study.heading).has("delay") or any(column.words.has("delay") for column in study.columns)
    coded = len(pairs) > 1 or any(cell[:1] == "4" and len(cell) > 1 for c, _ in pairs for cell in c.distinct)
    return pairs if said and coded and pairs[0][0].cells and not study.by_period else []


def lengths_of(study: Study) -> list[Profile]:
    if study.by_period:
        return []
    if pairs := _pairs(study):
        return [length for _, length in pairs]
    found = [c for c in study.filled("minutes") if c.words.has("delay")]
    counted = [c for c in study.filled("kind_count") if c.words.has("delay") and any(c.figures)]
    found += [c for c in counted if not c.holds_whole_numbers or median(filter(None, c.figures)) > _FEW]
    beside_codes = any(c.words.has("delay") or "iata" in c.title.lower() for c in study.filled("delay_code"))
    if not found and (beside_codes or title_of(study.heading).has("delay")):
        bare = (c for c in study.filled("minutes", "hours") if c.words.only("minutes", "time", "total"))
        found = [*counted, *bare]
    return sorted(found, key=lambda column: column.rank)


def is_delay_log(study: Study) -> bool:
    return bool(codes_of(study) or lengths_of(study))


def share_delayed(study: Study) -> float:
    columns = [
        *codes_of(study),
        *lengths_of(study)[:1],
        *_flags(study, "cancellation", "cancelled", "kind_count"),
    ]
    rows = list(zip(*(column.rows for column in columns), strict=True))
    delayed = sum(any(parse_flag(cell, "cancellation") is not False for cell in row) for row in rows)
    return delayed / max(len(rows), 1)


def _flags(study: Study, meaning: str, *roles: str) -> list[Profile]:
    found = [c for c in study.columns if c.role in roles and (c.words.has(meaning) or c.role != "kind_count")]
    return [
        c
        for c in found
        if not c.cells or c.mostly(lambda cell: not isinstance(parse_flag(cell, meaning), Refusal))
    ]


def delays_in(study: Study, details: Sources, beside: bool) -> Record | None:
    """`beside` says that the rows are flights or defects, of which only some were delayed."""
    codes, lengths = codes_of(study), lengths_of(study)
    if len(lengths) > max(len(codes), 1):  # one for each code, and their total; or departure and arrival
        shares = [column for column in lengths if not column.words.has("total")]
        lengths = sorted(shares, key=lambda c: c.at) if len(shares) == len(codes) > 1 else lengths[:1]
    flagged = _flags(study, "technical", "technical")
    cancelled = _flags(study, "cancellation", "cancelled", "kind_count")
    cancelled += [
        c
        for c in study.filled("status", "kind", "remarks", "description", None)
        if c not in codes and any(says_cancelled(cell) or turned_to(cell) for cell in c.distinct)
    ]
    sources = {name: source for name, source in details.items() if name != "cause"}
    if codes:
        sources["delay_code"] = _joined(study, codes)
    if flagged:
        sources["technical"] = study.term(flagged[0])
    if not codes and not flagged:
        if (judged := _without_codes(study, lengths[0], beside)) is None:
            return None
        if beside and "technical" in judged:
            sources |= {"kind": Source(value="delay"), "minutes": _joined(study, lengths[:1])}
            return Record(
                type="events",
                columns=sources,
                where=[study.test(lengths[0], above=study.workspace.settings.programme.delay_minutes)],
            )
        sources |= judged
    elif study.by_title and not _confirmed(study, (codes or flagged)[0]):
        return None
    if lengths:
        sources["minutes"] = _joined(study, sorted(lengths, key=lambda column: column.at))
    elif codes and (length := _other_length(study, codes)):
        sources["minutes"] = length
    if cancelled and cancelled[0].role in ("cancelled", "kind_count"):
        sources["cancelled"] = study.term(cancelled[0])
    elif cancelled:
        sources["cancelled"] = study.term(cancelled[0], in_words=True)
    study.settings["reports"] = sorted({*study.feed.reports, "delay", *["cancellation"] * bool(cancelled)})
    least = study.workspace.settings.programme.delay_minutes
    study.notes.append(
        f"Read as a log of delays: technical ones over {least:g} minutes count, "
        "and the other rows are only kept."
    )
    where = [study.test(codes[0], filled=True)] if beside and codes else []
    return Record(type="events", columns=sources, where=where)


def _other_length(study: Study, codes: list[Profile]) -> Source | None:
    """Where no title names the minutes. None if every row is said to be long enough."""
    if any(codes_in(cell)[1] for column in codes for cell in column.distinct):
        return Source(value="")  # they stand with the codes, and a row without them is set aside
    clocks = [column for column in study.columns if column.holds_times_of_day and column not in codes]
    for planned, actual in pairwise(clocks):
        if planned.role == "other" and actual.role != "other" and not planned.holds_whole_numbers:
            study.notes.append(f"A delay is the time from {study.name(planned)} to {study.name(actual)}.")
            return study.term(actual, unit="time of day", minus=[study.term(planned, unit="time of day")])
    free = [c for c in study.columns if c.holds_numbers and c not in (*codes, *study.chosen.values())]
    free = [column for column in free if column.role in (None, "minutes", "hours", "kind_count", "figure")]
    options = choices(
        column=free and f"Its minutes are in {study.shown(free[0])}.", all="Count every technical one."
    )
    least = study.workspace.settings.programme.delay_minutes
    text = f"no title says how long each delay was, and only those over {least:g} minutes count. What holds?"
    return _joined(study, free[:1]) if study.ask("minutes", text, options) == "column" else None


def _joined(study: Study, columns: list[Profile]) -> Source:
    def term(column: Profile) -> Source:
        in_hours = column.words.has("hours") and not column.words.has("minutes") and not column.words.unit
        padded = column.mostly(lambda cell: len(cell) == 4 and cell.isdecimal()) and any(
            cell[0] == "0" for cell in column.distinct
        )
        timed = column not in codes_of(study)
        return study.term(
            column,
            unit=("hours" if in_hours else stated_unit(column) or ("hhmm" if padded else None))
            if timed
            else None,
        )

    return term(columns[0]).model_copy(update={"plus": [term(column) for column in columns[1:]]})


def _confirmed(study: Study, column: Profile) -> bool:
    text = f"beside the flying stands {study.shown(column)}. Count the technical delays that it shows?"
    options = choices(yes="Count them.", no="Leave them unread, since another file reports them.")
    return study.ask("delays", text, options) == "yes"


def _without_codes(study: Study, length: Profile, beside: bool) -> Sources | None:
    """Causes in words, or none at all."""
    every = {"technical": Source(value="yes")}
    worded = [
        c
        for c in study.filled("delay_code", "cause", "reason", "kind", "fleet", None)
        if c.holds_text and any(map(is_the_technical_class, c.distinct))
    ]
    if worded and not study.by_title and all(len(cell.split()) < 4 for cell in worded[0].distinct):
        return {"delay_code": study.term(worded[0])}
    coded = any(column.filled > 0.9 for column in study.filled("ata"))
    said = length.words.has("technical") or title_of(study.heading).has("technical")
    if (coded or said) and not study.by_title and not worded:
        return every
    least = study.workspace.settings.programme.delay_minutes
    long = sum((looks.figure_in(cell) or 0) * (60 if ":" in cell else 1) > least for cell in length.cells)
    causes = worded or [c for c in study.filled("delay_code", "cause", "reason") if c.holds_text]
    technical = [quoted(cell) for cell in causes[0].distinct if says_technical(cell)] if causes else []
    coding = next(
        (
            c
            for c in study.free(None, "kind_count", "serial_number", "description")
            if _may_be_codes(c, length)
        ),
        None,
    )
    options = choices(
        by_code=coding and f"Go by the IATA codes in {study.shown(coding)}.",
        all=f"All are technical: {long:,} are over {least:g} minutes.",
        by_cause=technical and f"Only those whose cause says so, such as {listing(technical, most=3)}.",
        none="Leave the delays unread.",
    )
    text = f"{study.shown(length)}, gives delays, but no title says which are technical. Which are?"
    likely = "by-code" if coding else "by-cause" if worded else None
    likely = likely or ("all" if length.words.has("operator", "technical") else "none" if beside else None)
    answer = study.ask("delays", text, options, likely)
    if answer in ("by-code", "by-cause"):
        return {"delay_code": study.term(coding if coding and answer == "by-code" else causes[0])}
    return every if answer == "all" else None


def _may_be_codes(column: Profile, length: Profile) -> bool:
    short = column.mostly(lambda cell: len(plain(cell)) in (2, 3) and codes_in(cell)[0], 0.9)
    return short and column is not length and any(plain(cell)[:1] in "4T" for cell in column.distinct)


def is_the_technical_class(cell: str) -> bool:
    return title_of(cell).has("technical") and says_technical(cell)
