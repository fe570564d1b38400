"""Symptoms that have risen in a fleet's reports, in any chapter: named ones, and words that nobody named."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from pipeline.periods import Period
from pipeline.privacy import Private
from pipeline.review.data.events import Event, events_in
from pipeline.review.data.snapshot import SeriesKey, Snapshot
from pipeline.review.data.subset import saying
from pipeline.review.repeats.apart import stored_apart
from pipeline.settings.feeds import CONFIRMED
from pipeline.stats.arrays import Floats
from pipeline.stats.detection.budget import SYMPTOMS_SHARE
from pipeline.stats.repeats.words import stem
from pipeline.stats.symptoms.rising import Rising, rising
from pipeline.stats.symptoms.wording import Texts
from pipeline.store.records.evidence import EVENT_COLUMNS

_KINDS = ("failure", "incident")
# Months in view. A busy fleet shows what is usual in few, and would be slow to read for more.
_MOST_MONTHS, _FEWEST_MONTHS, _ENOUGH_ROWS = 24, 5, 8000
_WORDS_SHOWN, _EVENTS_SHOWN = 4, 40


@dataclass(frozen=True)
class RisingSymptom:
    fleet: str
    name: str  # empty if nobody named it
    words: tuple[str, ...]  # that rose with it, the clearest first
    since: Period
    observed: int  # reports, each aircraft and day once
    expected: float  # at their former share of all reports
    aircraft: int
    chapters: tuple[tuple[str, int], ...]  # each with its reports, the most first
    first: Period
    counts: Floats  # by month from `first`
    usual: Floats
    events: list[Event]  # the latest
    days: Private[tuple[tuple[str, date], ...]] = ()  # each report's tail and day


def rising_symptoms(snapshot: Snapshot, period: Period) -> list[RisingSymptom]:
    """As of the period's last month. Findings of checks and reports of chronic aircraft are left out."""
    sent, last = snapshot.coverage.sent, period.last_month
    sent = sent[sent["kinds"].isin(snapshot.kinds_texts(_KINDS)) & (sent["grain"] == 0)]
    volume = (
        sent[sent["month"].between(last - _MOST_MONTHS + 1, last)].groupby(["fleet", "month"])["rows"].sum()
    )
    chronic = stored_apart(snapshot, Period.of_month(last - _MOST_MONTHS, period.every), period)["id"]
    found = []
    for fleet, own in volume.groupby("fleet"):
        back = own.droplevel("fleet").reindex(range(last, last - _MOST_MONTHS, -1), fill_value=0).cumsum()
        months = range(last + 1 - max(int((back <= _ENOUGH_ROWS).sum()), _FEWEST_MONTHS), last + 1)
        rows = snapshot.event_rows(months, SeriesKey(fleet=str(fleet)), _KINDS, ("id", *EVENT_COLUMNS))
        rows = rows[(rows["grain"] == 0) & (rows["description"] != "") & (rows["feed"] != CONFIRMED)]
        if len(rows := rows[~snapshot.found_in_checks(rows) & ~rows["id"].isin(chronic)]):
            found += _of_fleet(snapshot, rows, months)
    return found


def _of_fleet(snapshot: Snapshot, rows: pd.DataFrame, months: range) -> list[RisingSymptom]:
    settings, month = snapshot.settings, rows["month"].to_numpy() - months.start
    named = {
        name: saying(rows["description"], each) for name, each in settings.symptoms.items() if each.words
    }
    # One occurrence is often reported twice.
    occasion = (
        rows.groupby([rows["tail"].where(rows["tail"] != "", rows["id"].astype("str")), "day"])
        .ngroup()
        .to_numpy()
        .astype(np.int64)
    )
    budget = settings.alerts.false_per_year * SYMPTOMS_SHARE
    found = rising(month, len(months), occasion, Texts.of(rows["description"].tolist()), named, budget)
    return [_symptom(each, rows.assign(occasion=occasion), months) for each in found]


def _symptom(found: Rising, rows: pd.DataFrame, months: range) -> RisingSymptom:
    since, own = months.stop - found.months, rows[found.reports].drop_duplicates("occasion")
    recent = own[own["month"] >= since]
    counts, totals = (
        np.bincount(each["month"] - months.start, minlength=len(months)) for each in (own, rows)
    )
    spelt = Counter(re.findall(r"[^\W\d_]+", " ".join(recent["description"]).casefold()))
    by_stem = {stem(word): word for word, _ in reversed(spelt.most_common())}
    return RisingSymptom(
        fleet=rows["fleet"].iloc[0],
        name=found.name,
        words=tuple(by_stem[each] for each in found.words if each in by_stem)[:_WORDS_SHOWN],
        since=Period.of_month(since),
        observed=found.observed,
        expected=found.expected,
        aircraft=len(set(recent["tail"]) - {""}),
        chapters=tuple(Counter(filter(None, recent["ata"])).most_common()),
        first=Period.of_month(months.start),
        counts=counts.astype(float),
        usual=totals * found.expected / totals[-found.months :].sum(),
        events=events_in(recent.tail(_EVENTS_SHOWN)),
        days=tuple(zip(recent["tail"], recent["day"].dt.date, strict=True)),
    )
