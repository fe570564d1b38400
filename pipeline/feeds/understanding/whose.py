"""When a row happened, and to which aircraft, fleet and operator."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import folded, plain, quoted
from pipeline.feeds.layouts.layout import DATE_PARTS, Source
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.layouts.roles import SURE
from pipeline.feeds.questions import Choice, choices, slug
from pipeline.feeds.understanding.study import Sources, Study
from pipeline.feeds.values import looks
from pipeline.feeds.values.file_names import name_key, named_in
from pipeline.settings.feeds import alias
from pipeline.text import count, listing

_FEW_TAILS = 3  # with more tails in several fleets, the column is in doubt and not the tails
_UNNAMED = "My fleet"


def dates_of(study: Study) -> Sources:
    """Empty if nothing dates the rows."""
    if stated := study.sources("date", *DATE_PARTS):
        finer = [c for c in study.free("date") if c.holds_dates and c.rank < SURE]
        if (
            "date" in stated
            or not finer
            or any(c.holds_dates for c in study.chosen.values())
            or "year" in stated
        ):
            return stated
        for name in DATE_PARTS:
            study.release(name)
    dates = [column for column in study.free("date") if column.holds_dates or not column.cells]
    parts = {name: found[0] for name in DATE_PARTS if (found := [c for c in study.free(name) if c.cells])}
    if not any(column.rank < SURE for column in dates):
        if ordinal := study.pick("date", study.free("day_of_year")[:1]):
            return {"date": _day_of_year(study, ordinal)}
        if "year" in parts or any(column.holds_dates for column in parts.values()):
            study.chosen |= parts
            return study.sources(*DATE_PARTS)
    timed = [column for column in study.free("start") if column.holds_dates]
    if not dates and timed:  # it stays free, as the start of each flight
        study.chosen["date"] = Profile(timed[0].at, "", timed[0].cells, timed[0].rows)
    if len(dates) > 1 and all(column.holds_times_of_day for column in dates):
        dates = dates[:1]  # the moments of one flight
    study.pick("date", dates or [column for column in study.free("other_date") if column.holds_dates][:1])
    return study.sources("date")


def _day_of_year(study: Study, column: Profile) -> Source:
    digits = max(len(re.sub(r"\D", "", cell)) for cell in column.cells or [""])
    if digits > 4:
        return study.source("date", day_of_year=True)
    year = study.workspace.today.year
    if digits == 4:
        year -= min((year - int(figure) // 1000) % 10 for figure in column.figures or [0])
    elif named := re.search(r"\b20\d\d\b", study.heading):
        return study.source("date", day_of_year=True, latest_year=int(named[0]))
    text = (
        f"{study.shown(column)}, gives the day of the year, but not the whole year. Which year is its latest?"
    )
    options = [
        Choice(str(each), f"Its latest day is in {each}.")
        for each in (year, year - (10 if digits == 4 else 1))
    ]
    if digits == 4:
        options[0] = Choice(
            "recent", f"The latest year that ends in its digit, here {year}; and so in later files."
        )
    answer = study.ask("year", text, options, free=True, lasting=digits == 4)
    if answer != "recent" and not re.fullmatch(r"(?:19|20)\d\d", answer):
        raise InputError(f"'{answer}' is no answer to the question 'year'. Write it like 2025.")
    return study.source(
        "date",
        day_of_year=True,
        latest_year=study.workspace.today.year if answer == "recent" else int(answer),
    )


def owners_of(study: Study) -> Sources:
    """The tail, fleet and operator. It asks for the fleet where nothing gives it."""
    if study.by_title:
        if study.precedent is None:
            study.first("tail", "tail")
        return _one_fleet_each(study, study.sources("tail", "fleet", "operator"))
    tail = study.pick("tail", [column for column in study.free("tail", "msn") if column.cells][:1])
    study.pick("fleet", [column for column in study.free("fleet") if _names_fleets(column)][:1])
    study.first("operator", "operator")
    found = study.sources("tail", "fleet", "operator")
    for name in ("fleet", "operator"):
        stated = study.feed.columns.get(name, Source())
        if name not in found and (value := stated.value or stated.default):
            found[name] = Source(value=value)
    if "fleet" in study.chosen and tail:
        return _one_fleet_each(study, found | {"fleet": study.source("fleet", fallback=True)})
    registered = any(key in study.workspace.registered for key in study.tails)
    if "fleet" in found or (tail and (registered or "operator" not in study.chosen)):
        return found
    return found | {"fleet": asked_fleet(study)}


def dated_aircraft(study: Study) -> Sources:
    """For records that need no fleet of their own. Empty unless the rows have a date and a tail."""
    dates = dates_of(study)
    if not dates or not study.pick("tail", study.free("tail")[:1]):
        return {}
    study.pick("fleet", [column for column in study.free("fleet") if _names_fleets(column)][:1])
    return dates | study.first("operator", "operator") | study.sources("tail", "fleet")


def _names_fleets(column: Profile) -> bool:
    """`Type` may as well be that of a flight or of a report."""
    return bool(column.cells) and (column.rank != 2 or column.mostly(_like_a_type(column), 0.5))


def _like_a_type(column: Profile) -> Callable[[str], bool]:
    return lambda cell: column.names.is_fleet(cell) or any(map(str.isdigit, cell))


def asked_fleet(study: Study) -> Source:
    operator, tail = study.chosen.get("operator"), "tail" in study.chosen
    known = sorted(set(study.workspace.names.fleets.values()))[:12]
    options = choices(operator=operator and f"Each operator's aircraft are a fleet: {study.shown(operator)}.")
    options += [Choice(fleet, f"All rows belong to {fleet}.") for fleet in known]
    options += [Choice(_UNNAMED, f"All rows belong to a new fleet, {_UNNAMED}.")] * (_UNNAMED not in known)
    titles = listing([quoted(title) for title in study.table.header if title], most=8)
    lacks = "the register has none of its tails" if tail else "none names an aircraft"
    text = f"of the columns {titles}, none names a fleet, and {lacks}. Which fleet is it?"
    several = operator and len(operator.distinct) > 1
    suggested: str | None = (
        known[0] if len(known) == 1 and not (tail or several) else "operator" if operator else _UNNAMED
    )
    if named := _named_fleet(study):
        options += [Choice(named, f"All rows belong to {named}.")] * (named not in known)
        suggested = named
    if (kept := study.interview.kept.get("fleet")) and kept != "operator":
        # It was given for files of one name, and another name may mean another fleet.
        answered, file = study.workspace.fleets_answered, study.table.sheet.file
        several_fleets, own = len(set(answered.values())) > 1, name_key(file)
        if (
            fleet := (own and answered.get(file))
            or named
            or ((own or not several_fleets) and answered.get(own))
        ):
            study.interview.kept["fleet"] = fleet
        elif several_fleets or (own and answered):
            study.interview.forget("fleet")
            suggested = None
    answer = study.ask("fleet", text, options, suggested, free=True, quotes_stored=bool(known))
    if answer == "operator" and operator:
        return Source(column=[study.titles[operator.at]], fallback=True)
    return Source(value=answer, fallback=tail)


def _named_fleet(study: Study) -> str | None:
    """The one that the file's name or title gives, itself or by one of its aircraft."""
    workspace = study.workspace
    for text in (study.table.sheet.file, f"{study.table.sheet.name} {study.heading}"):
        fleets = {workspace.registered[tail] for tail in named_in(text, workspace.registered)}
        if len(fleets := fleets or set(named_in(text, workspace.names.fleets.values()))) == 1:
            return fleets.pop()
    return None


def _one_fleet_each(study: Study, found: Sources) -> Sources:
    """A tail under two fleets would have its events in one and some of its flying in the other."""
    column, tails = study.chosen.get("fleet"), study.chosen.get("tail")
    if not column or not tails:
        return found
    fleets: dict[str, Counter[str]] = defaultdict(Counter)
    spelled: dict[str, str] = {}
    for key, tail, fleet in zip(study.tails, tails.rows, column.rows, strict=True):
        placed = found["fleet"].fallback and key in study.workspace.registered
        if key and folded(fleet) and not placed and not looks.is_empty(tail):
            name = alias(plain(fleet), study.workspace.settings.aliases.fleet)
            fleets[spelled.setdefault(key, plain(tail))][spelled.setdefault(f" {folded(name)}", name)] += 1
    split = {tail: own for tail, own in fleets.items() if len(own) > 1}
    if len(split) > _FEW_TAILS:
        text = (
            f"{count(len(split), 'aircraft', 'aircraft')} have several values under {study.shown(column)}. "
            "Is it their fleet?"
        )
        options = choices(
            no="Take the fleet from the register.", yes="Each row counts for the fleet that it names."
        )
        if study.ask("fleet-changes", text, options) == "no":
            study.release("fleet")
            return {name: source for name, source in found.items() if name != "fleet"}
        return found
    for tail, own in split.items():
        shares = [f"{quoted(name)} in {count(rows, 'row')}" for name, rows in own.items()]
        text = f"{tail} is {listing(shares)}. Which is its fleet?"
        options = [Choice(name, f"All its rows count for {name}.") for name, _ in own.most_common()]
        options += choices(both="It changed: each row counts for the fleet that it names.")
        if (answer := study.ask(f"fleet-of-{slug(tail)}", text, options)) != "both":
            study.settings.setdefault("fleets", {})[tail] = answer
    return found
