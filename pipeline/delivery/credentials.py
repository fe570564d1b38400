"""The secrets that mail needs: where they come from, and keeping them out of every text."""

import base64
import os
import ssl
from urllib.parse import quote_plus

from pipeline.errors import FleetrelError
from pipeline.settings import Settings
from pipeline.settings.mail_secrets import typed_secret, was_named_in_browser

_REPLY_LETTERS = 300
_secrets: set[str] = set()  # all that this process has handled


class ServerError(FleetrelError):
    """The mail server cannot be used now. That is no fault of a message or a recipient."""


def from_environment(settings: Settings, setting: str, what: str, needed: bool = True) -> str:
    """The secret that was typed in for this server, or else that in the variable which `setting` names."""
    try:
        typed, withheld = typed_secret(settings, setting), was_named_in_browser(settings)
    except (OSError, ValueError):
        raise ServerError(f"The {what} cannot be read from {settings.own_file('')}. Check it.") from None
    if withheld and needed and not typed:
        raise ServerError(f"The mail server was changed in the browser. Enter the {what} under Settings.")
    if typed or withheld:
        return guarded(typed)
    name = getattr(settings.mail, setting)
    if needed and not os.environ.get(name):
        # Any other name than ours is not repeated: it might be the secret, put there by mistake.
        shown = name if name.startswith("FLEETREL_") else f"that mail.{setting} names"
        raise ServerError(f"There is no {what}. Put it in the environment variable {shown}.")
    return guarded(os.environ.get(name, ""))


def guarded(secret: str) -> str:
    """From now on `without_secrets` knows it, in each form in which it is sent."""
    if secret:
        _secrets.update((secret, in_base64(secret), quote_plus(secret, errors="surrogateescape")))
    return secret


def without_secrets(text: str) -> str:
    """What a server said, on one short line. It might repeat what it was given."""
    for secret in sorted(_secrets, key=len, reverse=True):
        text = text.replace(secret, "***")
        if len(secret) > 24 and (start := text.find(secret[:24])) >= 0:  # a long one may come back cut
            text = f"{text[:start]}***"
    return " ".join(text.replace("\0", " ").split())[:_REPLY_LETTERS]


def in_base64(text: str) -> str:
    return base64.b64encode(text.encode(errors="surrogateescape")).decode()


def trusted(settings: Settings) -> ssl.SSLContext:
    context = ssl.create_default_context()
    if settings.mail.ca_file:
        file = settings.path(settings.mail.ca_file)
        try:
            context.load_verify_locations(file)
        except OSError:
            raise ServerError(f"mail.ca_file: {file} is missing, or holds no PEM certificate.") from None
    return context
