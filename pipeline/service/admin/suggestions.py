"""What the data suggest for the settings of a new workspace. A person confirms each."""

import re
from collections import defaultdict
from dataclasses import dataclass

import pandas as pd

from pipeline.periods import MONTHS_IN, Every
from pipeline.resources import bundled
from pipeline.service.context import Context
from pipeline.settings.feeds import alias
from pipeline.settings.toml import read_toml
from pipeline.store.records import totals

_TYPES = {
    r"(?:boeing|b)?(7[0-8]7)": "B{}",
    r"(?:airbus)?a(3[0-8]\d|220)": "A{}",
    r"atr?([47]2)": "ATR{}",
    r"(?:embraer|erj|emb|e)(1[3479][05])": "E{}",
    r"(?:dhc8|dash8|q|dash8q)4()": "Q400{}",
}
_FILLERS = r"\b(air ?lines?|airways|inc|ltd|llc|gmbh|plc|co)\b"


@dataclass(frozen=True)
class Name:
    """A fleet or an operator as the files have it."""

    name: str
    flying: bool
    events: int
    suggested: str  # the name that it seems to share with others, if any


@dataclass(frozen=True)
class Suggestions:
    every: Every | None  # the shortest period for which there is flying
    names: dict[str, list[Name]]  # by level: those with a suggestion, or with events and no flying
    flown: dict[str, list[str]]  # by level: all that have flying
    fleets: list[Name]  # as shown; those with flying and the most events first
    kinds: dict[str, set[str]]  # by source of events: those that it has had


def suggestions(context: Context) -> Suggestions:
    settings = context.settings
    with context.reading() as snapshot:
        if snapshot.empty:
            return Suggestions(None, {}, {}, [], {})
        every = next((each for each in MONTHS_IN if snapshot.periods(each, "usage")), None)
        senders, sent = snapshot.senders, totals.who_sent_what(snapshot.connection, 0)
    seen = {
        level: _names(sent, senders, level, getattr(settings.aliases, level))
        for level in ("fleet", "operator")
    }
    logs = senders[senders["record"] == "events"].groupby("feed")["kinds"]
    return Suggestions(
        every,
        {
            level: [e for e in own if e.suggested or (e.events and not e.flying)]
            for level, own in seen.items()
        },
        {level: sorted(each.name for each in own if each.flying) for level, own in seen.items()},
        sorted(seen["fleet"], key=lambda each: (not each.flying, -each.events)),
        {str(feed): set(";".join(texts).split(";")) - {""} for feed, texts in logs},
    )


def common_name(level: str, name: str) -> str:
    """What is left of a name without its spelling, its variant or its legal form."""
    if level == "operator":
        return re.sub(r"[\W_]", "", re.sub(_FILLERS, "", name.casefold())).upper()
    plain = re.sub(r"[\W_]", "", name.casefold())
    types = (form.format(found[1]) for pattern, form in _TYPES.items() if (found := re.match(pattern, plain)))
    return next(types, plain.upper())


def _names(
    sent: pd.DataFrame, senders: pd.DataFrame, level: str, aliases: dict[str, list[str]]
) -> list[Name]:
    """Names are put together only where one of them has events and no flying of its own."""
    shown = sent[level].map({name: alias(name, aliases) for name in sent[level].unique()})
    events = sent["events"].groupby(shown).sum().drop("", errors="ignore")
    flying = set(shown[sent["record"] == "usage"])
    codes, coded = read_toml(bundled("config") / "names.toml")[level], {}
    for feed, name in senders.loc[senders["feed"].isin(list(codes)), ["feed", level]].to_numpy():
        known = alias(name, codes[feed])
        coded[name] = known if known != name or level == "operator" else f"code {name}"
    groups = defaultdict(list)
    for name in map(str, events.index):
        groups[common_name(level, coded.get(name, name))].append(name)
    suggested: dict[str, str] = {}
    for common, own in groups.items():
        if len(own) > 1 and any(events[name] and name not in flying for name in own):
            flown = [name for name in own if name in flying and (name not in coded or level == "operator")]
            suggested |= dict.fromkeys(own, flown[0] if len(flown) == 1 else common)
    return [
        Name(name, name in flying, int(events[name]), suggested.get(name, ""))
        for name in map(str, events.sort_values(ascending=False, kind="stable").index)
    ]
