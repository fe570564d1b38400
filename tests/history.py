"""Small histories in the standard layout, month by month."""

from pipeline.periods import Period

START = Period.parse("2020-01")


def month(index):
    return str(START + index)


def load(desk, name, header, rows, *options, code=0):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    return desk.run("ingest", desk.write(name, "\n".join(lines) + "\n"), *options, code=code)


def load_months(
    desk, counts, fleet="Q400", operator="Coastal", hours=1000, first=0, kind="failure", ata="32"
):
    """One total of usage and one of events for each month; a count of None leaves that month's events out."""
    name = f"{fleet}-{operator}-{kind}-{ata}-{first}"
    usage = [(month(first + at), fleet, operator, hours, hours / 2) for at in range(len(counts))]
    load(desk, f"usage-{name}.csv", "date,fleet,operator,hours,cycles", usage)
    events = [
        (f"{name}-{at}-{number}", f"{month(first + at)}-{number % 28 + 1:02d}", fleet, operator, kind, ata)
        for at, count in enumerate(counts)
        for number in range(count or 0)
    ]
    if events:
        load(desk, f"events-{name}.csv", "id,date,fleet,operator,kind,ata", events)


def one(rows, **wanted):
    (row,) = [row for row in rows if all(row[name] == value for name, value in wanted.items())]
    return row


STEADY = [9, 11, 10, 8, 12, 10, 11, 9, 10, 10, 12, 8, 10, 9, 11, 10, 10, 10]
