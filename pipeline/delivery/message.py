"""A letter as the bytes of a mail message."""

import base64
import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from email import message_from_bytes
from email.header import Header
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime, formataddr
from typing import cast

from pipeline.render.mail import Letter, without_attachments
from pipeline.settings import Settings
from pipeline.settings.mail import mailbox

_POLICY = SMTP.clone(cte_type="7bit", max_line_length=78)
_NO_SENDER = "fleetrel@localhost"
_SUBJECT_LETTERS = 160
_NAME_LETTERS = 150  # in any script, they fit on a line of 998 bytes
_AUTOMATIC = "Auto-Submitted"
_WORKBOOK = "vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def sender_of(settings: Settings) -> str:
    return mailbox(settings.mail.sender or _NO_SENDER).addr_spec


def subject_line(text: str) -> str:
    """One line whatever the text. `=?` would open an encoded word, which can hide a line break."""
    line = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    line = line.replace("=?", "= ?")
    return line if len(line) <= _SUBJECT_LETTERS else line[: _SUBJECT_LETTERS - 3] + "..."


def composed(
    letter: Letter, name: str, attachments: Mapping[str, bytes], settings: Settings, now: datetime
) -> bytes:
    """All but From and To, which follow the settings of the day that it is sent."""
    # These are written by hand: folding would encode a long Message-ID, and indent a subject.
    subject = subject_line(letter.subject)
    if not subject.isascii():
        subject = Header(subject, "utf-8", header_name="Subject").encode(linesep="\r\n")
    head = (
        f"Message-ID: <{name}@{sender_of(settings).partition('@')[2]}>\r\nSubject: {subject}\r\n"
        f"Date: {format_datetime(now.astimezone(settings.zone))}\r\n"
    )
    return head.encode() + _body(letter, attachments)


def addressed(content: bytes, recipients: Iterable[str], settings: Settings) -> bytes:
    """By hand too: folding drops the quotes of a long name, whose comma then makes it two senders."""
    sender = mailbox(settings.mail.sender or _NO_SENDER)
    name = formataddr((sender.display_name[:_NAME_LETTERS], sender.addr_spec))
    to = ",\r\n ".join(mailbox(recipient).addr_spec for recipient in recipients)
    return f"From: {name}\r\nTo: {to}\r\n".encode() + content


def letter_in(content: bytes) -> Letter:
    message = _parsed(content)
    text, html = (
        part.get_content() if (part := message.get_body((each,))) else "" for each in ("plain", "html")
    )
    parts = (part for part in message.walk() if part["Content-ID"])
    pictures = {part["Content-ID"].strip("<>"): part.get_content() for part in parts}
    return Letter(str(message["Subject"]), text, html, pictures)


def packed(letter: Letter) -> bytes:
    """For keeping."""
    pictures = {cid: base64.b64encode(picture).decode() for cid, picture in letter.pictures.items()}
    return json.dumps({**vars(letter), "pictures": pictures}).encode()


def unpacked(content: bytes) -> Letter:
    kept = json.loads(content)
    return Letter(
        **{**kept, "pictures": {cid: base64.b64decode(each) for cid, each in kept["pictures"].items()}}
    )


def lighter(content: bytes, whereabouts: str) -> bytes | None:
    """The message without its attachments; if it has none, its text alone. None if that is all there is."""
    letter = letter_in(content)
    if not letter.html:
        return None
    attached = any(part.is_attachment() for part in _parsed(content).walk())
    letter = without_attachments(letter, whereabouts) if attached else replace(letter, html="")
    return content[: content.index(f"\r\n{_AUTOMATIC}:".encode()) + 2] + _body(letter, {})


def _parsed(content: bytes) -> EmailMessage:
    return message_from_bytes(content, policy=_POLICY)


def _body(letter: Letter, attachments: Mapping[str, bytes]) -> bytes:
    message = EmailMessage(_POLICY)
    message[_AUTOMATIC] = "auto-generated"
    message.set_content(letter.text, cte="quoted-printable")
    if letter.html:
        message.add_alternative(letter.html, subtype="html", cte="base64")
        page = cast(EmailMessage, message.get_body(("html",)))
        for cid, picture in letter.pictures.items():
            file = f"{cid.partition('@')[0]}.png"
            page.add_related(picture, "image", "png", cid=f"<{cid}>", filename=file, disposition="inline")
    for file, content in attachments.items():
        if file.endswith(".html"):
            message.add_attachment(content, "text", "html", filename=file, params={"charset": "utf-8"})
        else:
            message.add_attachment(content, "application", _WORKBOOK, filename=file)
    return message.as_bytes()
