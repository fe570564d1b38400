"""ATA codes. A series names its system by one code: a chapter, `32`, or a section of it, `32-42`."""

import re

from pipeline.errors import InputError

_CODE = re.compile(r"([0-9]{1,2})|([0-9]{2})[-. ]?([0-9]{2})")


def ata_code(typed: str) -> str:
    """`5` is chapter `05`, and `3242` is section `32-42`."""
    if not (found := _CODE.fullmatch(typed.strip())):
        raise InputError(
            f"'{typed}' is not an ATA chapter or section. Write two digits, such as 32, or four: 32-42."
        )
    return found[1].zfill(2) if found[1] else f"{found[2]}-{found[3]}"


def is_section(code: str) -> bool:
    return len(code) > 2


def chapter_of(code: str) -> str:
    return code[:2]


def code_of(chapter: str, digits: str) -> str:
    """The finest code of an event, from its chapter and the four digits that its section is stored as."""
    return f"{digits[:2]}-{digits[2:]}" if digits else chapter


def stored_as(code: str) -> tuple[str, str]:
    """The column of events that holds a code, and its value there."""
    return ("section", code.replace("-", "")) if is_section(code) else ("ata", code)


def chapter_and_section(code: str | None) -> dict[str, str | None]:
    """As results show a code, with None for what the series is not grouped by."""
    return {"ata": chapter_of(code) if code else None, "section": code if code and is_section(code) else None}
