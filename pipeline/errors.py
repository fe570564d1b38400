"""Errors meant for the user: each names its place and the way out, and is shown without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Self


class Remedy:
    """A way out, as data. `name` is a command or an option, and `{}` in the sentence stands for it.

    `Remedy("See: {}", "case show", 3)` reads "See: fleetrel case show 3" in a terminal, and links to the
    case in a browser.
    """

    def __init__(self, sentence: str, name: str, *arguments: object) -> None:
        self.sentence, self.name, self.arguments = sentence, name, tuple(map(str, arguments))

    def __str__(self) -> str:
        program = [] if self.name.startswith("--") else ["fleetrel"]
        return self.sentence.replace("{}", " ".join([*program, self.name, *self.arguments]))


class Message(str):
    """A text and its remedies. As a string it is worded for the command line."""

    text: str
    remedies: tuple[Remedy, ...]

    def __new__(cls, text: str, *remedies: Remedy) -> Self:
        if isinstance(text, Message):
            remedies = (*text.remedies, *remedies)
            text = text.text
        gap = " " if remedies and not text.endswith("\n") else ""
        message = super().__new__(cls, text + gap + " ".join(map(str, remedies)))
        message.text, message.remedies = text, remedies
        return message

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        return type(self), (self.text, *self.remedies)

    def replacing(self, old: str, new: str) -> "Message":
        return Message(self.text.replace(old, new), *self.remedies)

    def after(self, start: str) -> "Message":
        return Message(start + self.text, *self.remedies)


class FleetrelError(Exception):
    """Something was refused or failed, and nothing was lost. Its arguments are a text and any remedies."""

    @property
    def message(self) -> Message:
        text, *more = self.args or [""]
        remedies = (each for each in more if isinstance(each, Remedy))
        return Message(text if isinstance(text, str) else str(text), *remedies)

    def __str__(self) -> str:
        return str(self.message)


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
