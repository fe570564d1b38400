"""A table's hours and cycles, held against what is stored of the same aircraft."""

import math
import re
from collections.abc import Iterator

import pandas as pd

from pipeline.feeds.formats.cells import quoted
from pipeline.feeds.layouts.layout import COUNTERS, TableLayout, YearToDate
from pipeline.feeds.rows.year_to_date import key_of
from pipeline.feeds.understanding.checks.trial import Trial
from pipeline.feeds.values import words
from pipeline.feeds.values.titles import title_of
from pipeline.text import figure

_FIGURES = ["hours", "cycles"]
_MOST = 0.8
_FAR, _FAR_WITHOUT_CYCLES, _NEAR = (
    2.5,
    20,
    1.6,
)  # as factors; a season changes the flying, but not its flights
_LONGEST_FLIGHT = 20  # hours
_LIKE_A_MONTH = (0.6, 1.6)  # of the usual one


def _rate(rows: pd.DataFrame, per_cycle: bool) -> float:
    """Hours for each cycle, or else for each day or period with flying."""
    rows = rows[(rows["hours"] > 0) & ((rows["cycles"] > 0) | (not per_cycle))]
    return (
        float(rows["hours"].sum() / (rows["cycles"].sum() if per_cycle else len(rows)))
        if len(rows)
        else math.nan
    )


def _has_fractions(figures: "pd.Series[float]") -> bool:
    return bool((figures.dropna() % 1 > 1e-6).mean() >= 0.5)


def other_form(trial: Trial) -> TableLayout | None:
    """Minutes for hours, the reverse, or swapped columns: if that alone brings them in line with the past."""
    if trial.record.table != "usage" or not trial.columns("hours") or (own := trial.flying).empty:
        return None
    past = trial.stored(3, 2)
    per_cycle = not math.isnan(_rate(own, True) * _rate(past, True))
    if not (per_cycle or trial.columns("tail")):  # a fleet's hours depend on its size
        past = past[:0]
    usual = _rate(past if per_cycle else past[past["grain"] == own["grain"].iloc[0]], per_cycle)

    def factor(tried: Trial) -> float:
        return math.exp(abs(math.log(_rate(tried.flying, per_cycle) / usual)))

    fractions = _has_fractions(own["cycles"]) and not (
        _has_fractions(own["hours"]) or _has_fractions(past["cycles"])
    )
    fractions &= not (trial.is_standard and past.empty) and len(own) + len(past) > 2
    if not (fractions or factor(trial) > (_FAR if per_cycle else _FAR_WITHOUT_CYCLES)):
        return None
    forms = {name: (text, tried) for name, text, tried in _forms(trial) if tried.match}
    near = [name for name, (_, tried) in forms.items() if factor(tried) < (_NEAR if per_cycle else _FAR)]
    if fractions and "swapped" in forms:
        near, doubt = ["swapped"], "its cycles have fractions, and its hours have none."
    else:
        unit = "a cycle" if per_cycle else "a row"
        doubt = f"it gives {figure(_rate(own, per_cycle))} hours {unit}, where {figure(usual)} were usual."
    possible = not (fractions or (per_cycle and _rate(own, True) > _LONGEST_FLIGHT))
    if not near or (trial.is_standard and possible):  # the standard titles get the benefit of the doubt
        trial.study.notes += [f"Check this: {doubt}"] * (factor(trial) > _FAR_WITHOUT_CYCLES)
        return None
    outcomes = {
        name: (f"{forms[name][0]}: {_hours(forms[name][1])}.", forms[name][1].layout) for name in near
    }
    ranked = sorted((factor(forms[name][1]), name) for name in near)
    best = ranked[0][1] if all(other > 1.2 * ranked[0][0] for other, _ in ranked[1:]) else None
    text, as_it_is = f"{doubt} What are the figures?", f"They are right: {_hours(trial)}."
    return trial.ask("figures-unlike", text, as_it_is, outcomes, best, quotes_stored=True)


def _forms(trial: Trial) -> Iterator[tuple[str, str, Trial]]:
    columns, written = trial.records[0].columns, trial.columns("hours")[0]
    hours = columns["hours"]
    forms = {"hours": "Hours"}
    if written.holds_whole_numbers:
        forms["minutes"] = "Minutes"
        if all(each % 100 < 60 for each in written.figures):
            forms["hhmm"] = "Hours and minutes, 145 being 1:45"
    for unit in (each for each in forms if each != (hours.unit or "hours")):
        yield unit, forms[unit], trial.with_sources(hours=hours.model_copy(update={"unit": unit}))
    if written.holds_whole_numbers and trial.columns("cycles") and not (hours.unit or hours.minus):
        yield (
            "swapped",
            "Hours and cycles are swapped",
            trial.with_sources(hours=columns["cycles"], cycles=hours),
        )


def _hours(trial: Trial) -> str:
    return f"{round(trial.flying['hours'].sum(), 2):,.10g} hours"


def _by_month(trial: Trial) -> tuple[str, pd.DataFrame]:
    """Its hours, or else its cycles, with a row for each aircraft. Empty unless the rows are of months."""
    own = trial.flying if trial.flying["grain"].eq(1).all() else trial.flying[:0]
    name = "hours" if own["hours"].notna().any() else "cycles"
    return name, own.pivot_table(name, "whose", "month") if len(own) else own


def totals_within(trial: Trial) -> TableLayout | None:
    """Figures that rise each month by about the first one's worth are totals that started from nothing."""
    (_, table), counted = _by_month(trial), trial.record.table == "counters"
    if table.empty or trial.layout.year_to_date or trial.is_standard:
        return None
    gains = pd.Series(table.diff(axis=1).div(table.iloc[:, 0], axis=0).to_numpy().ravel()).dropna()
    if len(gains) < 4 or gains.between(*_LIKE_A_MONTH).mean() < _MOST:
        return None
    starts = int(table.columns[0]) % 12 + 1
    totals = _as_totals(trial, YearToDate(starts=starts))
    if not counted:
        doubt = "each month's figures exceed the last by about a month's worth"
        return _ask(trial, doubt, totals, len(gains) > 5) if len(table.columns) > 2 else None
    continued = trial.feed.layout.tables or set(table.index) & {*trial.study.workspace.with_readings}
    if continued or (len(table) == 1 and starts > 1):  # that may be a new aircraft
        return None
    trial.study.notes.append("The running totals start from nothing, so their first month counts too.")
    return totals


def totals_of_stored_months(trial: Trial) -> TableLayout | None:
    """A first month that holds the stored months of its year. The layout is given their sums."""
    (name, table), said = _by_month(trial), trial.layout.year_to_date
    pooled = not trial.columns("tail") and (trial.is_standard or "operator" in trial.record.fields)
    if table.empty or trial.record.table != "usage" or pooled:  # stored sums do not tell operators apart
        return None
    first, starts = int(table.columns[0]), said.starts if said else 1
    if not (months := (first + 1 - starts) % 12):
        return None
    past = trial.study.workspace.flown(table.index.tolist(), first - max(months, 3), first - 1)
    past = past.groupby(["whose", "month"], as_index=False)[_FIGURES].sum(min_count=1)
    in_year = past[past["month"] >= first - months].groupby("whose")
    before = {
        key_of(str(whose), first, each): round(total, 6)
        for each in _FIGURES
        for whose, total in in_year[each].sum(min_count=months).dropna().items()
    }
    totals = _as_totals(trial, YearToDate(starts=starts, before=before))
    usual = past.groupby("whose")[name].mean()
    earlier = in_year[name].sum() + usual * (months - in_year[name].count())
    gained = ((table.iloc[:, 0] - earlier) / usual).dropna()
    known = trial.study.interview.known("year-to-date") == "yes"
    nearer = (gained - 1).abs() < (table.iloc[:, 0] / usual - 1).abs().reindex(gained.index)
    fitting = (nearer if known else gained.between(*_LIKE_A_MONTH)).mean() >= _MOST
    if not said and fitting and (known or len(gained) * months >= 3):
        doubt = f"its figures are about {months + 1} times those of the months before"
        return _ask(trial, doubt, totals, len(before) >= len(gained))
    return totals if said else None


def _as_totals(trial: Trial, said: YearToDate) -> TableLayout:
    first, *others = trial.records
    columns = {
        name.removeprefix("total_") if name in COUNTERS else name: s for name, s in first.columns.items()
    }
    return trial.changed(
        records=[first.model_copy(update={"columns": columns}), *others], year_to_date=said
    ).layout


def _ask(trial: Trial, doubt: str, totals: TableLayout, sure: bool) -> TableLayout:
    meaning = "Yes: each month counts with what it adds. One whose earlier months are not known is set aside."
    text, no = (
        f"{doubt}. Are they totals of the year to date?",
        f"No, they are each month's own: {_hours(trial)}.",
    )
    return trial.ask(
        "year-to-date", text, no, {"yes": (meaning, totals)}, "yes" if sure else None, quotes_stored=True
    )


def other_hours(trial: Trial) -> TableLayout | None:
    """Beside a bare `Hours`, a column without a field may be the one that is titled as the flying."""
    read = trial.columns("hours")
    if trial.record.table != "usage" or len(read) != 1 or read[0].words.has("flight"):
        return None
    for column in trial.unread:
        titled = column.words.has("flight") and column.words.only("flight", "airborne", "hours", "time")
        if titled and column.role == "hours" and column.figures and column.figures != read[0].figures:
            tried, name = trial.with_sources(hours=trial.study.term(column)), trial.study.name
            text = f"{name(read[0])} was taken for the flying, but there is {name(column)} too. Which is it?"
            outcomes = {"other": (f"{name(column)}: {_hours(tried)}.", tried.layout)}
            likely = "other" if 0.5 < sum(column.figures) / max(sum(read[0].figures), 1e-9) < 1 else None
            return trial.ask(
                trial.study.about("hours-in", column),
                text,
                f"{name(read[0])}: {_hours(trial)}.",
                outcomes,
                likely,
            )
    return None


def not_flying(trial: Trial) -> TableLayout | None:
    """In a new kind of table, hours and cycles may be those of an APU, or of labour."""
    study, figures = trial.study, trial.columns("hours", "cycles")
    if (
        trial.record.table != "usage"
        or trial.is_standard
        or study.precedent is not None
        or trial.feed.layout.tables
    ):
        return None
    if all(each.words.known and each.words.has("flight", "block", "landing") for each in figures[:1]):
        return None
    subject = _other_subject(f"{study.heading} {study.table.sheet.file}")
    doubt = (
        f"the words around it speak of {quoted(subject)}"
        if subject
        else _described(trial) or _flown_already(trial)
    )
    if not doubt:
        return None
    outcomes = {"no": ("It is none of the known records. Leave it out.", trial.changed(records=[]).layout)}
    text, flying = f"{doubt}. Is it the aircraft's flying?", f"It is flying: {_hours(trial)}."
    return trial.ask("flying", text, flying, outcomes, None, quotes_stored=not subject)


def _other_subject(text: str) -> str:
    found = [
        word for word in re.findall(r"[^\W\d_]+", text) if words.bare(word) in words.listed("not_flying")
    ]
    return found[0] if found and not title_of(text).has("flight", "aircraft", "block") else ""


def _described(trial: Trial) -> str:
    """Flights are seldom each described or given a reason, and never without a sign that they are flights."""
    for column in (each for each in trial.unread if each.filled > _MOST and each.holds_text):
        worded = column.role in ("description", "action", "reason") or column.mostly(_other_subject, 0.3)
        if (
            worded
            and "cycles" not in trial.record.fields
            and not column.mostly(lambda cell: title_of(cell).has("flight"), 0.3)
        ):
            return f"it has no cycles, and each row has a text, such as {quoted(column.cells[0])}"
    return ""


def _flown_already(trial: Trial) -> str:
    if not trial.unread:
        return ""
    name, own, stored = trial.beside_stored(2)
    ratios = (own / stored).dropna()
    differing = len(ratios) >= min(len(trial.flying), 3) and ratios.between(0.75, 1.35).mean() <= 0.5
    return f"its aircraft have flying on these days already, and other {name} than these" * bool(differing)
