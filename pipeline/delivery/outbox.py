"""Putting mail in the outbox: one row for each message and audience, with the terms it was made under."""

import hashlib
import itertools
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from pipeline.delivery.message import composed, subject_line
from pipeline.render.mail import Letter
from pipeline.settings import Settings
from pipeline.settings.mail import mailbox
from pipeline.settings.reports import EXPERTS
from pipeline.store import Connection, outbox
from pipeline.store.outbox import Edition, Message
from pipeline.store.records import totals
from pipeline.store.reviewing import pseudonyms

ADMIN = ""  # in the place of an audience's name
_OPEN = {"report": "experts", "reads_logs": True}


def recipients_of(audience: str, settings: Settings) -> list[str]:
    own = settings.audiences.get(audience)
    named = settings.mail.admin if audience == ADMIN else own.to if own else []
    plain = [mailbox(each).addr_spec for each in named]
    return sorted({each.lower(): each for each in plain}.values())


def mail_folder(settings: Settings) -> Path:
    return settings.path(settings.reports.folder) / "mail"


def terms_of(audience: str, settings: Settings) -> dict[str, Any]:
    """All the settings that decide what an audience may see."""
    own = settings.audiences.get(audience)
    if not own:
        return _OPEN
    terms = {"report": own.report, "reads_logs": own.reads_logs}
    if not own.guarded:
        return terms
    aliases = hashlib.sha256(settings.aliases.model_dump_json().encode()).hexdigest()[:12]
    return {
        **terms,
        "fleets": own.fleets and sorted(own.fleets),
        "anonymise": own.anonymise,
        "aliases": aliases,
    }


def shows_no_more(terms: Mapping[str, Any], allowed: Mapping[str, Any]) -> bool:
    """What is cut under `terms` has nothing that the `allowed` ones would hide."""
    fleets, allowed_fleets = terms.get("fleets"), allowed.get("fleets")
    return (
        terms["report"] in (allowed["report"], "manufacturer")
        and terms["reads_logs"] <= allowed["reads_logs"]
        and terms.get("anonymise", False) >= allowed.get("anonymise", False)
        and (allowed_fleets is None or (fleets is not None and set(fleets) <= set(allowed_fleets)))
    )


def lacks_release(message: Message, settings: Settings) -> bool:
    """It is on a review, and was made before approval was asked for."""
    waits = settings.review.approval and message.review_id and message.audience != EXPERTS
    return bool(waits) and not (message.edition and message.edition["released"])


def is_outdated(message: Message, settings: Settings) -> bool:
    """Mail from a release that kept no terms may hold anything."""
    if lacks_release(message, settings):
        return True
    return (_OPEN if message.terms is None else message.terms) != terms_of(message.audience, settings)


def post(
    connection: Connection,
    settings: Settings,
    audience: str,
    topic: str,
    letter: Letter,
    *,
    now: datetime,
    occasion: str = "",
    attachments: Mapping[str, bytes] | None = None,
    review_id: int | None = None,
    edition: Edition | None = None,
) -> str:
    """Store a message in the caller's transaction, and give its name.

    Its name and Message-ID follow from the workspace, `topic`, `occasion` and the text. So they come out the
    same where work is redone, as after restoring a backup.
    """
    terms = terms_of(audience, settings)
    # An occasion may stand for a tail, which a reader could find by trying them all.
    workspace = pseudonyms.secret(connection) if terms.get("anonymise") else totals.first_load_at(connection)
    identity = hashlib.sha256(repr((workspace, occasion, letter.text)).encode()).hexdigest()[:12]
    names = (f"{topic}-{audience or 'admin'}-{identity}{f'-{n}' * (n > 1)}" for n in itertools.count(1))
    name = next(name for name in names if not outbox.has_message(connection, name))
    outbox.add(
        connection,
        recipients_of(audience, settings),
        name=name,
        audience=audience,
        **_made(letter, name, attachments or {}, settings, now),
        terms=terms,
        review_id=review_id,
        edition=edition,
    )
    return name


def repost(
    connection: Connection,
    settings: Settings,
    message: Message,
    letter: Letter,
    *,
    now: datetime,
    attachments: Mapping[str, bytes] | None = None,
    review_id: int | None = None,
    edition: Edition | None = None,
) -> None:
    """Give a waiting message new content. It keeps its Message-ID, since somebody may have it already."""
    made = _made(letter, message.name, attachments or {}, settings, now)
    outbox.change(
        connection,
        message.id,
        **made,
        terms=terms_of(message.audience, settings),
        review_id=review_id,
        edition=edition,
    )


def _made(
    letter: Letter, name: str, attachments: Mapping[str, bytes], settings: Settings, now: datetime
) -> dict[str, Any]:
    content = composed(letter, name, attachments, settings, now)
    return {"subject": subject_line(letter.subject), "made_at": now, "content": content}
