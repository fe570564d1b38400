"""A small fleet with tails, sources and descriptions, for the tests of findings."""

from tests.history import load, month

TAILS = [f"SP-A{letter}" for letter in "ABCDEF"]
_ITEMS = {
    "21": "fan",
    "24": "battery",
    "25": "seat",
    "27": "spoiler",
    "32": "brake",
    "33": "lamp",
    "34": "radar",
}
_FAULTS = ("leaking", "noisy", "worn", "cracked", "loose")


def reports(counts, ata, first=0, tails=TAILS, source="pilot", texts=None, kind="failure"):
    """So many in each month, on the aircraft and the days in turn."""
    months = [first + at for at, count in enumerate(counts) for _ in range(count)]
    texts = texts or [f"{_ITEMS[ata[:2]]} {fault}" for fault in _FAULTS]
    return [
        (
            f"{month(at)}-{n * 11 % 28 + 1:02d}",
            tails[n % len(tails)],
            kind,
            ata,
            source,
            texts[n % len(texts)],
        )
        for n, at in enumerate(months)
    ]


def background(counts):
    return [row for chapter in _ITEMS for row in reports(counts, f"{chapter}-10")]


def load_airline(desk, events, months, tails=TAILS):
    """Each aircraft flies 100 hours in each of `months`, which is a range or a number from the start."""
    months = range(months) if isinstance(months, int) else months
    usage = [(month(at), "Q400", tail, 100) for at in months for tail in tails]
    load(desk, f"usage-{months.start}.csv", "date,fleet,tail,hours", usage)
    own = {month(at) for at in months}
    rows = [(f"E{number}", "Q400", *row) for number, row in enumerate(events) if row[0][:7] in own]
    load(desk, f"events-{months.start}.csv", "id,fleet,date,tail,kind,ata,source,description", rows)
