"""What a mail server's refusal means. Its first digit alone would give up mail that only has to wait."""

import re
from dataclasses import dataclass
from enum import StrEnum

_LOGIN_NEEDED, _NO_ROOM, _NO_ROOM_FOR_NOW = 530, 552, 452
_SIZE = re.compile(
    r"\b5\.(?:3\.4|2\.3|2\.270)\b|MaxSubmissionExceeded|MessageTooBig|too (?:large|big|much mail data)"
    r"|(?:message|mail) (?:size|length)|size limit|maximum (?:allowed |permitted )?size",
    re.IGNORECASE,
)
_CROWD = re.compile(r"\b[45]\.5\.3\b|too many (?:recipients|rcpt)", re.IGNORECASE)
# Gmail's daily limit; Exchange's full or faulty mailbox and its limits for an hour, a sender and a tenant.
_PASSING = re.compile(
    r"(?<![\w.])5\.(?:4\.5|2\.2|2\.25[1-5]|2\.12[12]|1\.90|7\.23[23])\b(?!\.\d)"
    r"|quota|throttl|rate.?limit|mailbox (?:is )?full|(?:daily|hourly|sending|relay) (?:\w+ ){0,2}limit"
    r"|too many (?:messages|mails|emails|connections)|try (?:again )?later",
    re.IGNORECASE,
)

# With 550, that number is a limit that passes.
_NOT_AS_SENDER = re.compile(r"^554[ -]5\.2\.252\b|SendAsDenied")
_POLICY = re.compile(r"^552[ -]5\.7\.\d")  # such as Gmail's block on what a message holds


class Cause(StrEnum):
    SIZE = "size"  # a smaller message may pass
    CROWD = "crowd"  # fewer recipients at a time may pass
    OTHER = "other"


@dataclass(frozen=True)
class Refusal:
    permanent: bool
    reply: str
    cause: Cause = Cause.OTHER


def refusal(code: int, reply: str, of_recipient: bool = False) -> Refusal:
    """To a recipient, 552 is read as 452: RFC 5321, 4.5.3.1.10."""
    if code >= 500 and _NOT_AS_SENDER.search(reply):
        return Refusal(True, f"{reply} Make mail.sender the address of mail.user, or let that send as it.")
    if _CROWD.search(reply):
        return Refusal(False, reply, Cause.CROWD)
    if code >= 500 and _SIZE.search(reply):
        return Refusal(True, reply, Cause.SIZE)
    if _POLICY.match(reply) and not _PASSING.search(reply):
        return Refusal(True, reply)
    if of_recipient and code in (_NO_ROOM, _NO_ROOM_FOR_NOW):
        return Refusal(False, reply, Cause.CROWD)
    if code < 500 or code == _LOGIN_NEEDED or _PASSING.search(reply):
        return Refusal(False, reply)
    return Refusal(True, reply, Cause.SIZE if code == _NO_ROOM else Cause.OTHER)
