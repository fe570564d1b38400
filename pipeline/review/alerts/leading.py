"""Which of the alerts of one cause is named first."""

from collections.abc import Callable
from typing import TypeVar

from pipeline.ata import chapter_of
from pipeline.store.reviewing.alerts import Alert

Item = TypeVar("Item")


def chapter_first(ranked: list[Item], alert_of: Callable[[Item], Alert]) -> list[Item]:
    """Where a section would lead, its chapter does, which then names the section as where its excess lies."""

    def key(item: Item) -> tuple[str, ...]:
        alert = alert_of(item)
        return alert.ata, alert.operator, alert.tail, alert.kind

    code, *rest = key(ranked[0])
    return sorted(ranked, key=lambda item: key(item) != (chapter_of(code), *rest))
