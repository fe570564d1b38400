"""A fleet or operator that an alias renames keeps its alerts, and so its cases."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pipeline.review.data.coverage import GROUP
from pipeline.review.data.names import alias
from pipeline.review.data.snapshot import KEY, Snapshot
from pipeline.review.revisions.verdicts import VerdictTable
from pipeline.store.reviewing import reviews
from pipeline.store.reviewing.alerts import all_alerts, save
from pipeline.store.reviewing.reviews import StoredReview


def rename_alerts(snapshot: Snapshot, last_made: StoredReview) -> None:
    """Alerts bear the names of the revision that was made last."""
    names = _new_names(snapshot, last_made)
    for alert in all_alerts(snapshot.connection, last_made.period.every, raised=None) if names else ():
        changed: dict[str, Any] = {
            level: table.get(getattr(alert, level), getattr(alert, level)) for level, table in names.items()
        }
        if (renamed := replace(alert, **changed)) != alert:
            save(snapshot.connection, renamed)


def under_present_names(snapshot: Snapshot, review: StoredReview, verdicts: VerdictTable) -> VerdictTable:
    names = _new_names(snapshot, review)
    return verdicts.replace(dict(names)).drop_duplicates(KEY) if names else verdicts


def _new_names(snapshot: Snapshot, review: StoredReview) -> Mapping[str, dict[str, str]]:
    """By level, each name of that time whose rows all have one other name now."""
    earlier, names = reviews.settings_of(snapshot.connection, review.id)["aliases"], {}
    for level in GROUP:
        then, now = earlier.get(level, {}), getattr(snapshot.settings.aliases, level)
        become: dict[str, set[str]] = {}
        for stored in snapshot.names.groups[level].unique() if then != now else ():
            become.setdefault(alias(stored, then), set()).add(alias(stored, now))
        if renamed := {old: min(new) for old, new in become.items() if len(new) == 1 and old not in new}:
            names[level] = renamed
    return names
