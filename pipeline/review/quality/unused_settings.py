"""Notes on settings that do not fit the data."""

from collections.abc import Iterator

from pipeline.errors import InputError
from pipeline.review.data.coverage import GROUP
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.quality.note import Note
from pipeline.text import listing


def never_sent(snapshot: Snapshot) -> Iterator[Note]:
    """Years without an accident are usual; years without a delay suggest that none are logged."""
    coverage, settings = snapshot.coverage, snapshot.settings
    kinds = [kind for at, kind in enumerate(coverage.kinds) if (coverage.reported[at] & coverage.flown).any()]
    if unsent := [k for k in kinds if not snapshot.kinds_texts([k]) and not settings.kinds[k].dangerous]:
        labels = listing([settings.label(kind) for kind in unsent], 9, "or")
        text = (
            f"No {labels} were ever loaded. They count as "
            "zero because a feed declares them; if they are not recorded, take them out of its 'reports'."
        )
        yield Note("", "Some kinds are declared, but were never sent", text, False)


def unknown_names(snapshot: Snapshot) -> Iterator[Note]:
    """A misspelt name in the settings would otherwise just never match."""
    settings = snapshot.settings
    named = [
        (f"{table} no. {number}", level, getattr(entry, level))
        for table, entries in (("references", settings.references), ("priors", settings.priors))
        for number, entry in enumerate(entries, 1)
        for level in GROUP
    ]
    for name, audience in settings.audiences.items():
        named += [(f"audiences.{name}", "fleet", fleet) for fleet in audience.fleets or ()]
    if isinstance(targets := settings.programme.dispatch_target, dict):
        named += [("programme.dispatch_target", "fleet", fleet) for fleet in targets]
    for place, level, typed in named:
        try:
            if typed:
                snapshot.names.find(level, typed)
        except InputError as error:
            yield Note("", "A setting matches no data", f"Setting {place}: {error}", True)


def unclear_bases(snapshot: Snapshot) -> Iterator[Note]:
    """Where only some fleets report hours, one figure would be read per hour and per cycle."""
    coverage, settings = snapshot.coverage, snapshot.settings
    by_cycles = sorted(set(coverage.groups["fleet"][coverage.flown.any(axis=1) & ~coverage.in_hours]))
    for number, entry in enumerate(settings.references, 1):
        stated = entry.basis or entry.fleet or (entry.kind and settings.kinds[entry.kind].basis)
        if entry.rate is not None and not stated and by_cycles and coverage.in_hours.any():
            text = (
                f"Setting references no. {number} is taken per cycle for {listing(by_cycles)}, for want of "
                'hours, and per hour for the other fleets. Give it a basis = "hours" or "cycles".'
            )
            yield Note("", "A requirement has no unit", text, True)
