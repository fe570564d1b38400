"""Judging periods one after another. Nothing is stored here."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.periods import Period, periods_between
from pipeline.review.alerts.in_service import Explained, InService, with_explanations
from pipeline.review.alerts.method import Method, rule_of
from pipeline.review.alerts.relations import Relations
from pipeline.review.alerts.state import State
from pipeline.review.data.snapshot import KEY, SeriesKey, Snapshot, months_of
from pipeline.review.rates.figures import Figures, Table
from pipeline.review.rates.levels import Level, levels_in
from pipeline.review.rates.reviewed import reviewed_figures
from pipeline.review.rates.series import Series
from pipeline.review.repeats.apart import Apart, ApartRows, found_apart, no_rows, stored_apart, together
from pipeline.settings import Settings
from pipeline.stats import detection
from pipeline.stats.arrays import Bools, Floats, Ints
from pipeline.stats.detection import season
from pipeline.stats.validation import known as known_number
from pipeline.store.reviewing.alerts import Grounds

STATES = {detection.CLEAR: State.CLEAR, detection.WATCH: State.WATCH, detection.ALERT: State.ALERT}
HARMONICS = [f"harmonic_{number}" for number in range(1, season.HARMONICS + 1)]
# What an adjusted rule allowed for, and its value where it allowed for nothing. `thinned_to` is the recent
# rate of a log over its earlier one, on the series of all chapters together.
ADJUSTMENTS = {"check_events": 0.0, "chronic_events": 0.0, "season": 1.0, "thinned_to": np.nan}
ADJUSTMENTS |= dict.fromkeys(HARMONICS, 0.0)
_PERIODS_AT_ONCE = 48

Accepted = Mapping[Period, Collection[SeriesKey]]


@dataclass(frozen=True)
class Judged:
    """`verdicts` has a row for each series with data or a state; `memory` goes on to the next period."""

    period: Period
    verdicts: Table
    memory: Table
    grounds: Mapping[SeriesKey, Grounds] = field(default_factory=dict)  # of the alerts that open
    chronic: ApartRows = field(default_factory=no_rows)  # the reports that this period sets apart


@dataclass(frozen=True)
class Known:
    """What the adjusted rule knows of some series besides their figures."""

    relations: Relations
    apart: Apart
    rows: ApartRows
    explained: Collection[Explained] = ()
    levels: Callable[[Period], Sequence[Level]] = lambda _: ()

    @classmethod
    def of(
        cls, series: Series, settings: Settings, rows: ApartRows, explained: Collection[Explained] = ()
    ) -> "Known":
        return cls(Relations.of(series, settings), Apart.of(series, rows), rows, explained)


def no_memory() -> Table:
    return {name: np.empty(0, dtype=object) for name in KEY}


def evaluate(
    snapshot: Snapshot,
    first: Period,
    last: Period,
    memory: Table,
    accepted: Accepted,
    today: Period,
    method: Method | None = None,
    explained: Collection[Explained] = (),
) -> Iterator[Judged]:
    """Each period from `first` to `last`, given the memory and chronic reports that those before left."""
    method = method or Method(snapshot.settings)
    apart = stored_apart(snapshot, first - detection.WINDOW, first - 1)
    for figures, periods, known in known_blocks(snapshot, first, last, method, apart, explained):
        for period in periods:
            settings, own = method.settings_in(period), accepted.get(period, ())
            judged = judge(
                figures, period, memory, settings, own, period >= today, None, known, method.adjusted(period)
            )
            memory = judged.memory
            yield judged


def blocks(snapshot: Snapshot, first: Period, last: Period) -> Iterator[tuple[Figures, list[Period]]]:
    """A long history in stretches, so that memory does not grow with it."""
    for offset in range(0, last.number - first.number + 1, _PERIODS_AT_ONCE):
        start = first + offset
        end = min(last, start + (_PERIODS_AT_ONCE - 1))
        if offset:
            snapshot.forget()
        yield reviewed_figures(snapshot, start, end), periods_between(start, end)


def known_blocks(
    snapshot: Snapshot,
    first: Period,
    last: Period,
    method: Method,
    apart: ApartRows,
    explained: Collection[Explained] = (),
) -> Iterator[tuple[Figures, list[Period], Known]]:
    """As `blocks`, each searched for chronic defects. `apart` has those known before `first`."""
    for figures, periods in blocks(snapshot, first, last):
        if adjusted := [period for period in periods if method.adjusted(period)]:
            in_view = apart[apart["month"] >= figures.series.first.first_month]
            apart = together([in_view, found_apart(snapshot, adjusted[0], adjusted[-1])])
        known = Known.of(figures.series, snapshot.settings, apart, explained)
        yield (
            figures,
            periods,
            replace(known, levels=lambda period: levels_in(snapshot, months_of(period, period))),
        )


def judge(
    figures: Figures,
    period: Period,
    memory: Table,
    settings: Settings,
    accepted: Collection[SeriesKey] = (),
    unfinished: bool = False,
    rule: str | None = None,
    known: Known | None = None,
    adjusted: bool = True,
) -> Judged:
    """One period's verdicts. `rule` replaces the rules that the settings choose."""
    series, column = figures.series, period.number - figures.series.first.number
    known = known or Known.of(series, settings, no_rows())
    rules = {kind: rule_of(settings, kind, adjusted, rule) for kind in set(series.key_columns["kind"])}
    is_adjusted = np.isin(series.key_columns["kind"], [kind for kind in rules if rules[kind].adjusted])
    in_service = _in_service(series, known, period)
    followed = _followed(series, column) & in_service.worth_following()
    rows, remembered, before = _recalled(series, memory, followed & (is_adjusted | ~known.relations.implied))

    table = figures.cells(rows, np.full(len(rows), column), settings)
    table["provisional"] |= unfinished
    table |= {name: np.zeros(len(rows)) for name in ("state", "span", "baseline", "level")}
    table |= {"reason": np.empty(len(rows), dtype=object)}
    table |= {name: np.full(len(rows), value) for name, value in ADJUSTMENTS.items()}
    is_accepted = np.isin(rows, [series.row_of.get(key, -1) for key in accepted])
    after, keys, grounds = detection.fresh(len(rows)), keys_of(table), dict[SeriesKey, Grounds]()
    for own_rule in set(rules.values()):
        own = np.isin(table["kind"], [kind for kind in rules if rules[kind] == own_rule])
        at = rows[own]
        evidence = whole = _evidence(figures, at, column, table["provisional"][own], is_accepted[own])
        if own_rule.adjusted:
            evidence = in_service.evidence(whole, at, settings.alerts.budget)
            checks, apart = series.check_events[at, column], (whole.events - evidence.events)[:, -1]
            table["check_events"][own], table["chronic_events"][own] = checks, apart - checks
            table["thinned_to"][own] = in_service.thinned_logs[at]
        if own_rule.name == "levels":
            evidence = replace(evidence, fixed=_fixed(known.levels(period), series, at))
        if known.explained:
            evidence = with_explanations(evidence, series, at, period, before["span"][own], known.explained)
        verdicts = detection.step(own_rule, evidence, _rows(before, own))
        _enter(verdicts, own, table, after, 12 // period.months)
        for row in np.flatnonzero((verdicts.state == detection.ALERT) & (before["span"][own] == 0)).tolist():
            left_out = (whole.events[row] - evidence.events[row])[-int(verdicts.span[row]) :]
            grounds[keys[np.flatnonzero(own)[row]]] = _grounds(verdicts, row, own_rule, period, left_out)

    implied = known.relations.implied[rows]
    if adjusted:
        _silence_watches(table, implied, settings)
    alerted = (table["state"] != detection.CLEAR) | (before["span"] > 0)
    kept = alerted | ((series.present[rows, column] | remembered) & ~implied)
    table |= {name: table[name] * table["per"] for name in ("baseline", "level")}
    table["state"] = np.array([STATES[int(state)] for state in table["state"]], dtype=object)
    changed = np.any([values != 0 for values in after.values()], axis=0)
    memory = _rows({name: table[name] for name in KEY} | after, changed)
    found = known.rows[known.rows["known"] == period.number] if len(known.rows) else known.rows
    return Judged(period, _rows(table, kept), memory, grounds, found)


def _in_service(series: Series, known: Known, period: Period) -> InService:
    column = period.number - series.first.number
    events = series.events - series.check_events - known.apart.as_of(period, series.events.shape)
    return InService(
        period, known.relations, *(_window(series, each, column) for each in (events, series.exposure))
    )


def _evidence(
    figures: Figures, rows: Ints, column: int, provisional: Bools, accepted: Bools
) -> detection.Evidence:
    series, references = figures.series, figures.references
    events, exposure = (_window(series, each, column)[rows] for each in (series.events, series.exposure))
    reference, required = references.rate[rows, column], references.method[rows, column] == "requirement"
    return detection.Evidence(
        events, exposure, reference, required, provisional, accepted, series.pools[rows]
    )


def _fixed(levels: Sequence[Level], series: Series, rows: Ints) -> detection.FixedLevels:
    exceeded, (mean, limit) = np.zeros(len(series.keys), dtype=bool), np.full((2, len(series.keys)), np.nan)
    for each in levels:
        if (row := series.row_of.get(SeriesKey(fleet=each.fleet, ata=each.ata, kind=each.kind))) is not None:
            exceeded[row] |= each.over.any()
            if not each.source:
                mean[row], limit[row] = each.mean / each.per, each.level / each.per
    return detection.FixedLevels(exceeded[rows], mean[rows], limit[rows])


def _silence_watches(table: Table, implied: Bools, settings: Settings) -> None:
    """A dangerous event is listed by itself, and an implied section is followed only for its alerts."""
    dangerous = np.isin(table["kind"], [name for name, kind in settings.kinds.items() if kind.dangerous])
    silent = (implied | dangerous) & (table["state"] == detection.WATCH)
    table["state"][silent], table["reason"][silent] = detection.CLEAR, detection.Reason.QUIET


def keys_of(table: Table) -> list[SeriesKey]:
    return list(map(SeriesKey._make, zip(*(table[name] for name in KEY), strict=True)))


def _recalled(series: Series, memory: Table, followed: Bools) -> tuple[Ints, Bools, detection.Memory]:
    """The rows to judge, whether each is in the memory, and what that says of it."""
    place = np.full(len(series.keys), -1)
    for at, key in enumerate(keys_of(memory)):
        if key in series.row_of:
            place[series.row_of[key]] = at
    rows = np.flatnonzero(followed | (place >= 0))
    remembered, before = place[rows] >= 0, detection.fresh(len(rows))
    for name in before.keys() & memory.keys():
        before[name][remembered] = memory[name][place[rows[remembered]]]
    return rows, remembered, before


def _enter(verdicts: detection.Verdicts, own: Bools, table: Table, memory: Table, per_year: int) -> None:
    for name in ("state", "span", "baseline", "level", "reason"):
        table[name][own] = getattr(verdicts, name)
    for name, values in memory.items():
        values[own] = verdicts.memory[name]
    harmonics = verdicts.harmonics.reshape(-1, season.HARMONICS).round(4) + 0.0
    table["season"][own] = season.factors(harmonics, np.zeros(1, dtype=np.int64), per_year)[:, 0]
    for name, values in zip(HARMONICS, harmonics.T, strict=True):
        table[name][own] = values


def _grounds(
    verdicts: detection.Verdicts, row: int, rule: detection.Rule, period: Period, left_out: Floats
) -> Grounds:
    per_year, harmonics = 12 // period.months, verdicts.harmonics[[row]]
    factors = season.factors(harmonics, period.number - np.arange(per_year), per_year)[0]
    events, exposure, expected, baseline_events, baseline_exposure = np.nan_to_num(
        verdicts.totals[row]
    ).tolist()
    return Grounds(
        rule=rule.name,
        in_service=rule.adjusted,
        events=events,
        exposure=exposure,
        expected=expected,
        baseline_events=baseline_events,
        baseline_exposure=baseline_exposure,
        odds=known_number(verdicts.odds[row]),
        limit=known_number(verdicts.level[row]),
        season=tuple(factors.round(6).tolist()) if harmonics.any() else (),
        log_rate=float(verdicts.log_rate[row]),
        left_out=float(np.nansum(left_out)),
    )


def _rows(table: Table, wanted: Bools) -> Table:
    return {name: values[wanted] for name, values in table.items()}


def _columns(column: int) -> slice:
    return slice(max(0, column + 1 - detection.WINDOW), column + 1)


def _window(series: Series, values: Floats, column: int) -> Floats:
    """The periods that the rules see, with NaN where the data are doubtful or have not begun."""
    window, seen = np.full((len(values), detection.WINDOW), np.nan), _columns(column)
    window[:, seen.start - seen.stop :] = np.where(series.doubtful[:, seen], np.nan, values[:, seen])
    return window


def _followed(series: Series, column: int) -> Bools:
    """A chapter or an aircraft is followed only while the rules can see an event of it."""
    eventful = (series.events[:, _columns(column)] > 0).any(axis=1)
    return np.where(series.detailed, eventful, series.present[:, _columns(column)].any(axis=1))
