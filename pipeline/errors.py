"""Errors meant for the user: each names its place and the way out, and is shown without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class FleetrelError(Exception):
    """Something was refused or failed, and nothing was lost."""


class SettingsError(FleetrelError):
    """The settings or a feed file cannot be used."""


class InputError(FleetrelError):
    """A file or a value cannot be used."""


class UsageError(InputError):
    """Arguments that are wrong in themselves, or that do not go together."""


class StoreError(FleetrelError):
    """The database cannot be opened, read or written."""


class NoFitError(FleetrelError):
    """The data are valid, but the model has no estimate for them."""


def suggest(name: str, valid: Iterable[str]) -> str:
    """A sentence that offers the nearest valid name, or else lists them."""
    by_folded = {choice.casefold(): choice for choice in valid}
    nearest = get_close_matches(name.casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    choices = sorted(by_folded.values())
    if not choices:
        return "There are none yet."
    return f"Choose from: {', '.join(choices[:20])}{', ...' if len(choices) > 20 else ''}."
