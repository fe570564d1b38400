"""The totals that loads keep, held against sums of the rows themselves."""

import pytest

from pipeline.store.records import totals

ALWAYS = range(12 * 3000)
_FEEDS = "JOIN sheets ON sheets.id = sheet_id JOIN loads ON loads.id = load_id"
_LIVE = f"{_FEEDS} WHERE superseded_by IS NULL"
_USAGE = ["feed", "tail", "month", "grain", "fleet", "operator"]
_EVENTS = ["month", "grain", "fleet", "operator", "kinds", "ata", "section", "tail", "source"]


def check_totals(connection):
    def same(kept, keys, sums, table):
        """`keys` and `sums` are SQL. A figure that is not known compares as -1."""
        query = f"SELECT {', '.join([*keys, *sums.values()])} FROM {table} GROUP BY {', '.join(keys)}"
        true = {row[: len(keys)]: row[len(keys) :] for row in connection.exec_driver_sql(query)}
        kept = kept.set_index([name for name in kept if name not in sums])[list(sums)].fillna(-1)
        assert sorted(kept.index) == sorted(true)
        for key, *figures in kept.itertuples():
            assert figures == pytest.approx([-1 if each is None else float(each) for each in true[key]])

    flown = {"hours": "sum(hours)", "cycles": "sum(cycles)", "rows": "count(*)"}
    flown |= {"spread": "count(CASE WHEN spread > 20 THEN 1 END)", "named": "count(named_operator)"}
    same(totals.usage_by_tail(connection, ALWAYS, 20), _USAGE, flown, f"usage {_LIVE}")
    keys = [*_EVENTS[:5], *(f"coalesce({name}, '')" for name in _EVENTS[5:])]
    same(
        totals.event_totals(connection, ALWAYS, _EVENTS[5:]),
        keys,
        {"events": "sum(count)"},
        f"events {_LIVE}",
    )

    keys = ["sheet_id", "record", "month", "grain", "fleet", "operator", "kinds"]
    sent = totals.who_sent_what(connection).groupby(keys, as_index=False)
    sums = {name: f'sum("{name}")' for name in ("rows", "events", "hours", "cycles")}
    same(sent[list(sums)].sum(min_count=1), keys, sums, "coverage")
    latest = connection.exec_driver_sql(f"SELECT max(last_day) FROM coverage GROUP BY {', '.join(keys)}")
    assert sorted(sent["last_day"].max()["last_day"].dt.strftime("%Y-%m-%d")) == sorted(
        map(str, latest.scalars())
    )

    first = f"SELECT record, feed, fleet, operator, kinds, min(month) FROM coverage {_FEEDS}"
    true = connection.exec_driver_sql(f"{first} GROUP BY 1, 2, 3, 4, 5")
    assert sorted(totals.all_senders(connection).itertuples(index=False, name=None)) == sorted(
        map(tuple, true)
    )

    stamps = {}
    for *key, sheet, rows in connection.exec_driver_sql(
        'SELECT month, grain, record, sheet_id, "rows" FROM coverage'
    ):
        stamps[tuple(key)] = stamps.get(tuple(key), 0) + (sheet**3 + rows**2) * rows % 1_000_003
    kept = totals.months_with_data(connection).itertuples(index=False)
    assert {tuple(row[:3]): row.stamp for row in kept} == stamps
