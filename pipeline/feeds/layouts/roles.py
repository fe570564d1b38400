"""From the meanings in a title to the part that its column may play. A lower rank is the better claim."""

from functools import lru_cache

from pipeline.feeds.values.titles import KINDS, Title

Role = tuple[str | None, int]

SURE = 10  # a claim of this rank or worse rests on a title with an unknown word
FIGURES = ("hours", "cycles", "total_hours", "total_cycles", "minutes", "count", "kind_count")

_NAMING = ("number", "id", "code")
_TIME = ("hours", "time", "minutes", "seconds")
_SIMPLE = (  # the first meaning that a title has decides
    *("status", "position", "phase", "finding", "source", "cause", "reason", "action", "remarks"),
    *("parameter", "value", "section", "msn"),
)


@lru_cache(2**12)
def role_of(title: Title) -> Role:
    """Words that no language has lower the claim."""
    for rule in (_of_a_date, _of_a_part, _of_a_delay, _of_flying, _of_a_name, _of_an_event):
        role, rank = rule(title)
        if role:
            return role, rank + SURE * title.unknown
    return None, 0


def _of_a_date(title: Title) -> Role:
    has = title.has
    if has("julian"):
        return "day_of_year", 0
    measured = has("hours", "cycles", "flights", "minutes", "count", "lifetime", "total")
    if has("date") and not measured:
        if has("later", "action", "closed", "due", "extended") or (has("other") and not has("takeoff")):
            return "other_date", 0
        if has("installed") and not has("removed", "report", "event"):
            return "installed", 0
        if has("from", "to", "closing") and not has("flight"):
            return "other_date", 0
        if has("event", "flight", "removed", *KINDS):
            return "date", 0
        return "date", 2 if has("report") else 1 if title.meanings <= {"date", "time", "takeoff"} else 3
    if title.only("report") or (title.only("event", "on", "report") and has("on") and has("event", "report")):
        return "date", 3
    for part in ("year", "quarter", "month", "day"):
        allowed = {part, "month" if part == "day" else "year", "number", "flight", "report", "event", *KINDS}
        if has(part) and title.meanings <= allowed and not (title.kinds and has("number", "period")):
            return ("date", 3) if has("month") and has("year") else (part, 0)
    return None, 0


def _of_a_part(title: Title) -> Role:
    has = title.has
    if has("on_wing"):
        return ("cycles_on_wing" if has("cycles", "landing") else "hours_on_wing"), 0
    if has(*_TIME, "cycles", "count", "description", "reason", "finding", "position", "aircraft", "type"):
        return None, 0
    name = (
        "serial" if has("serial") else "part" if has("part") or (has("component") and has("number")) else None
    )
    if name and has("off", "removed"):
        return f"{name}_off", 0
    if name and has("on", "installed"):
        return f"{name}_on", 0
    if name:
        return name, 0 if has("number") else 1
    if title.only("installed", "on") and has("installed") and not has("landing"):
        return "installed", 1
    return ("date", 2) if title.only("removed", "on") and has("removed") else (None, 0)


def _of_a_delay(title: Title) -> Role:
    has = title.has
    if has("delay") and has("other"):
        return "other", 0
    if has("delay") and has(*_TIME):
        whole = has("takeoff", "landing", "total")
        return "minutes", 0 if has("technical", "operator") else 1 + whole
    if has("delay", "cancellation") and has("code", "reason", "cause", "type") and not has("description"):
        return "delay_code", 0 if has("code") else 1
    return ("technical", 0) if title.only("technical", "cause") and has("technical") else (None, 0)


def _of_flying(title: Title) -> Role:
    has = title.has
    timed, counted = has(*_TIME), has("cycles", "flights")
    if has("other") and (timed or counted or has("takeoff", "landing", "block")):
        return "other", 0
    if (has("action", "failure", "report", "event") and not has("lifetime", "flight", "month", "period")) or (
        has(*_NAMING) and has("leg", "flight", "page") and not (timed or counted)
    ):
        return (
            ("flight_number", 0) if has("leg", "flight") and has(*_NAMING) and not has(*KINDS) else (None, 0)
        )
    if has("block") and has("off", "on", "takeoff", "landing", "opening", "closing") and not has("total"):
        return ("start" if has("off", "takeoff", "opening") else "end"), 2
    if has("off", "on") and title.only("off", "on", "gate", "time"):
        return ("start" if has("off") else "end"), 2 if has("gate") else 0
    if has("opening", "closing") or (has("meter", "hours") and has("off", "on")):
        ends = "start" if has("opening", "off") else "end"
        if counted:
            return f"{ends}_cycles", 0
        return (ends, 1) if timed or title.only("opening", "closing", "flight") else (None, 0)
    if (
        not counted
        and has("takeoff", "landing")
        and not has("count", "number", "total", "lifetime", "day", "night", "period")
    ):
        if has("place"):
            return "place", 0
        return (None, 0) if has("id", "code") else ("start" if has("takeoff") else "end", 0)
    timed = timed or has("airborne")
    counted = counted or has("landing")
    if not (
        timed
        or counted
        or (
            title.only("block", "flight", "total", "lifetime")
            and (has("block") or (has("flight") and has("total")))
        )
    ):
        return ("flight_number", 1) if title.only("flight", "leg") else (None, 0)
    name = "cycles" if counted and not has("hours", "minutes") else "hours"
    if has("lifetime", "meter") or (has("total") and not has("period", "month", "day", "night", "block")):
        return f"total_{name}", 0 if has("lifetime") else 1
    if name == "cycles":
        return name, (0 if has("cycles", "landing") else 2) + has("night", "day")
    if title.only("minutes"):
        return "minutes", 3
    rank = 2 if has("block") else 0 if has("flight") else 1 if has("hours") else 3
    return name, rank + 4 * has("night", "day")


def _of_a_name(title: Title) -> Role:
    has = title.has
    if has(*KINDS, "event", "ata", "description", "other", "part", "component"):
        return None, 0
    if has("msn") or (has("aircraft") and has("serial")):
        return "msn", 0
    if has("tail"):
        return "tail", 0
    if has("fleet") and has("number") and not has("type"):
        return "tail", 3
    if has("fleet") or (has("aircraft") and has("type")):
        return "fleet", 0
    if has("operator"):
        return "operator", int(has(*_NAMING))
    if title.only("aircraft", "lifetime", *_NAMING) and has("aircraft"):
        return "tail", 1
    return ("fleet", 2) if title.only("type") else (None, 0)


def _of_an_event(title: Title) -> Role:
    has = title.has
    if has("other") and not has("description"):
        return "other", 0
    if has("ata"):
        return (
            ("section", 0)
            if has("section") and not title.only("ata", "section", "code")
            else ("ata", int(has("section")))
        )
    if has("kind") or (has("type") and has("event", "report", *KINDS)):
        return "kind", int(not has("kind", "event"))
    if has("count") or (
        has("number", "total") and not has("id", "page", "report") and (has("event") or title.kinds)
    ):
        return ("kind_count", 0) if len(title.kinds) == 1 else ("count", int(has("part", "component")) * 5)
    if (has("id", "number") and has("event", "report")) or title.only("id"):
        return "id", 0
    if has("description") and not has("action", "component", "part", "cause", "finding"):
        return "description", 0 if has("failure", "event") else 1
    if len(title.kinds) == 1 and not has("page", "id", "code", *_SIMPLE):
        return "kind_count", 1
    if role := next((name for name in _SIMPLE if has(name)), None):
        return role, 0
    if has("code") and not has("place"):
        return "delay_code", 3
    if title.only("number"):
        return "count", 3
    if has("page", "id", "number"):
        return "serial_number", 0
    if has("place", "from", "to"):
        return "place", 0
    return ("figure", 0) if title.only("total", "period") else (None, 0)
