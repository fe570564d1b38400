"""What parts are called."""

from pipeline.review.data.snapshot import Snapshot
from pipeline.store.records import components


def part_name(snapshot: Snapshot, part: str) -> str:
    """From the settings, or else from the lists of components; empty if neither has one."""

    def names() -> dict[str, str]:
        stated = {number: each.name for number, each in snapshot.settings.parts.items() if each.name}
        return {
            number.casefold(): name
            for number, name in (components.part_names(snapshot.connection) | stated).items()
        }

    return snapshot.remembered("part names", names).get(part.casefold(), "")
