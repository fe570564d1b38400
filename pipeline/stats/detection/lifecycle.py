"""The states of a series, the same under every rule: how an alert opens, holds and ends."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pipeline.errors import SettingsError, suggest
from pipeline.stats.arrays import Bools, Floats, Ints
from pipeline.stats.detection import classic
from pipeline.stats.detection.adjustment import SEASON, Adjustment, adjustment
from pipeline.stats.detection.confirmed import confirmed, odds_of
from pipeline.stats.detection.model import (
    ALERT,
    CLEAR,
    WATCH,
    WINDOW,
    Evidence,
    History,
    Memory,
    Reason,
    Rule,
    Signal,
    Verdicts,
    last,
)

RULES: dict[str, Callable[[Rule, History], Signal]] = {
    "confirmed": confirmed,
    "w": classic.w,
    "sigma": classic.sigma,
    "poisson": classic.poisson,
    "levels": classic.levels,
}

_LASTING = 12
# Zero always means "none", so the memory holds no NaN and can be stored as JSON.
_REMEMBERED = (
    "span",  # of the open alert
    "baseline",  # of the open alert
    "age",  # periods with data that the alert has been open
    "calm",  # calm periods in a row
    "calm_span",  # from the first of those periods
    "adopted",  # the rate taken as the new level
    "level_began",  # this and the next two count periods back
    "last_alert_began",
    "last_alert_ended",
    "log_rate",  # this and the season are those of the open alert
    *SEASON,
)


def fresh(n: int) -> Memory:
    """The memory of series never seen before."""
    return {name: np.zeros(n) for name in _REMEMBERED}


def step(rule: Rule, evidence: Evidence, memory: Memory) -> Verdicts:
    """Judge the last period of every series. Call it once for each period, in order."""
    if rule.name not in RULES:
        raise SettingsError(f"There is no alert rule '{rule.name}'. {suggest(rule.name, RULES)}")
    if not len(evidence.events):
        none = np.zeros(0, dtype=np.int64)
        return Verdicts(none, none.astype(str), none, np.zeros(0), np.zeros(0), fresh(0))
    # Unknown periods run through the arithmetic as NaN, and every comparison with NaN is false.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        memory = _one_period_on(fresh(len(evidence.events)) | memory)
        history, learnable = _history(rule, evidence, memory)
        adjusted = Adjustment.none(len(evidence.events))
        if rule.adjusted and rule.name == "confirmed":
            adjusted = adjustment(evidence, history, memory, learnable)
        weighted = np.asfortranarray(history.exposure * adjusted.factors)
        history = replace(history, exposure=weighted, season_doubt=adjusted.doubt)
        return _verdicts(rule, evidence, history, RULES[rule.name](rule, history), memory, adjusted)


def _one_period_on(memory: Memory) -> Memory:
    counters = ("span", "calm_span", "level_began", "last_alert_began", "last_alert_ended")
    return memory | {name: np.minimum(memory[name] + (memory[name] > 0), WINDOW + 1) for name in counters}


def _history(rule: Rule, evidence: Evidence, memory: Memory) -> tuple[History, Bools]:
    """With the periods that may teach a season: those of an earlier alert may have been just that."""
    events, exposure = (np.array(x, dtype=float, order="F") for x in (evidence.events, evidence.exposure))
    known = np.isfinite(events) & np.isfinite(exposure) & (exposure > 0)
    events[~known] = exposure[~known] = 0.0
    at_this_level = last(np.where(memory["level_began"] > 0, memory["level_began"], WINDOW))
    in_last_alert = last(memory["last_alert_began"]) & ~last(memory["last_alert_ended"] - 1)
    adopted = memory["adopted"] > np.nan_to_num(evidence.reference)
    ordinary = known & at_this_level & (True if evidence.explained is None else ~evidence.explained)
    size = len(events)
    history = History(
        events=events,
        exposure=exposure,
        reference=np.where(adopted, memory["adopted"], evidence.reference),
        required=evidence.required & np.isfinite(evidence.reference),
        pool=evidence.pool,
        usable=ordinary & ~in_last_alert,
        adopted=adopted,
        alert_span=np.minimum(memory["span"], WINDOW).astype(np.int64),
        alert_baseline=memory["baseline"],
        high_periods=(memory["age"] - memory["calm"]).astype(np.int64),
        calm_span=memory["calm_span"].astype(np.int64),
        age=memory["age"].astype(np.int64),
        ceiling=np.full(size, float(rule.false_per_1000)) if evidence.ceiling is None else evidence.ceiling,
        chapter=np.full(size, -1) if evidence.chapter is None else evidence.chapter,
        fixed=evidence.fixed,
    )
    return history, ordinary


def _verdicts(
    rule: Rule, evidence: Evidence, history: History, signal: Signal, memory: Memory, adjusted: Adjustment
) -> Verdicts:
    events, exposure = history.events[:, -1], history.exposure[:, -1]
    known, was_open = exposure > 0, history.alert_span > 0
    complete = known & ~evidence.provisional
    opens = ~was_open & signal.raised & (events > 0)
    factor = adjusted.factors[:, -1]
    # A watch is an unfavourable tendency that the season does not explain.
    expected = evidence.reference * np.maximum(exposure, exposure / factor)
    watch = (events > 0) & classic.unfavourable(events, expected, rule.confidence)
    unexplained = True if evidence.excused is None else ~evidence.excused

    calm = was_open * np.where(known & ~signal.calm, 0, memory["calm"] + complete)
    calm_span = (calm > 0) * np.maximum(memory["calm_span"], 1)
    recovered = complete & (calm >= signal.calm_periods)
    unconfirmed = complete & was_open & signal.doubted & unexplained & ~recovered
    lasting = (memory["age"] >= _LASTING) & (calm == 0) & ~history.required & (history.fixed is None)
    new_level = complete & lasting & unexplained & ~unconfirmed
    data_ended = was_open & ~evidence.provisional & ~history.exposure[:, -_LASTING:].any(axis=1)
    alert = was_open | opens
    outcomes = [
        (evidence.accepted, CLEAR, Reason.ACCEPTED),
        (recovered, CLEAR, Reason.RECOVERED),
        (unconfirmed, CLEAR, Reason.UNCONFIRMED),
        (new_level, CLEAR, Reason.NEW_LEVEL),
        (data_ended, CLEAR, Reason.DATA_ENDED),
        (alert, ALERT, signal.reason),
        (watch & signal.short_history, WATCH, Reason.SHORT_HISTORY),
        (watch, WATCH, Reason.UNFAVOURABLE),
        (~known, CLEAR, Reason.NO_DATA),
    ]
    cases, states, reasons = zip(*outcomes, strict=True)
    state = np.select(cases, states, CLEAR)
    span = np.select([was_open, opens], [history.alert_span, signal.span], watch.astype(np.int64))
    baseline = np.where(was_open & ~history.stated, memory["baseline"], signal.baseline)

    is_open = state == ALERT
    rebased = new_level | (evidence.accepted & ~recovered & (alert | (watch & ~history.adopted)))
    adopted, level_began = _kept(evidence, history, memory)
    after = {
        "span": is_open * span,
        "baseline": np.where(is_open, np.nan_to_num(baseline), 0.0),
        "age": is_open * (memory["age"] + (known & unexplained)),
        "calm": is_open * calm,
        "calm_span": is_open * calm_span,
        "adopted": np.where(rebased, _rate(history, span, rebased), adopted),
        "level_began": np.where(rebased, span, level_began),
        "last_alert_began": np.where(recovered, span, memory["last_alert_began"]),
        "last_alert_ended": np.where(recovered, calm_span + 1, memory["last_alert_ended"]),
        "log_rate": is_open * adjusted.log_rate,
        **{name: is_open * values for name, values in zip(SEASON, adjusted.harmonics.T, strict=True)},
    }
    # A series without events may be left out and come back fresh, which must make no difference.
    keep = is_open | history.events.any(axis=1)
    after = {name: np.where(keep, values, 0.0) for name, values in after.items()}
    odds = signal.odds
    if odds is None:
        odds = odds_of(history, span) if opens.any() else np.zeros(len(span))
    return Verdicts(
        state,
        np.select(cases, reasons, Reason.QUIET),
        span,
        baseline,
        signal.level * factor,
        after,
        harmonics=adjusted.harmonics,
        log_rate=adjusted.log_rate,
        odds=np.where(opens, odds, np.nan),
        totals=_totals(history, adjusted, span, baseline, opens),
    )


def _totals(history: History, adjusted: Adjustment, span: Ints, baseline: Floats, opens: Bools) -> Floats:
    """What an auditor needs to check each alert that opens: see `Verdicts.totals`."""
    totals, inside = np.full((len(span), 5), np.nan), last(span[opens])
    events, weighted, before = history.events[opens], history.exposure[opens], history.usable[opens] & ~inside
    flown, expected = weighted / adjusted.factors[opens], weighted * baseline[opens, None]
    parts = events * inside, flown * inside, expected * inside, events * before, weighted * before
    totals[opens] = np.sum(parts, axis=2).T
    return totals


def _kept(evidence: Evidence, history: History, memory: Memory) -> tuple[Floats, Floats]:
    """The adopted level and its start. It lapses once the series meets its reference again."""
    adopted, began = memory["adopted"], memory["level_began"]
    lately = np.minimum(began, _LASTING)
    met = _rate(history, lately, adopted > 0) <= evidence.reference
    lapses = met & (adopted > 0) & (history.alert_span == 0)
    # The periods above a requirement would otherwise pass for noise, and hide the next rise.
    return np.where(lapses, 0.0, adopted), np.where(lapses & history.required, lately, began)


def _rate(history: History, periods: Ints | Floats, wanted: Bools) -> Floats:
    """Of the wanted series, over that many latest periods."""
    inside, rates = last(periods[wanted]), np.zeros(len(wanted))
    events, exposure = ((x[wanted] * inside).sum(axis=1) for x in (history.events, history.exposure))
    rates[wanted] = np.where(exposure > 0, events / exposure, 0.0)
    return rates
