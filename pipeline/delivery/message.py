"""A letter as the bytes of a mail message."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from email.header import Header
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime
from typing import cast

from pipeline.render.mail import Letter
from pipeline.settings import Settings
from pipeline.settings.mail import mailbox

_POLICY = SMTP.clone(cte_type="7bit", max_line_length=78)
_NO_SENDER = "fleetrel@localhost"
_SUBJECT_LETTERS = 160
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
    message = EmailMessage(_POLICY)
    message["Date"] = format_datetime(now.astimezone(settings.zone))
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(letter.text, cte="quoted-printable")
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
    # These two are written by hand: folding would encode a long Message-ID, and indent a subject.
    subject = subject_line(letter.subject)
    if not subject.isascii():
        subject = Header(subject, "utf-8", header_name="Subject").encode(linesep="\r\n")
    identity = f"Message-ID: <{name}@{sender_of(settings).partition('@')[2]}>\r\n"
    return f"{identity}Subject: {subject}\r\n".encode() + message.as_bytes()


def addressed(content: bytes, recipients: Iterable[str], settings: Settings) -> bytes:
    head = EmailMessage(_POLICY)
    head["From"] = mailbox(settings.mail.sender or _NO_SENDER)
    head["To"] = [mailbox(recipient) for recipient in recipients]
    return head.as_bytes().removesuffix(b"\r\n") + content
