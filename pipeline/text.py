"""Figures and users' text, as people and spreadsheets should see them."""

import math
import re
from collections.abc import Sequence


def figure(value: float | None, unknown: str = "–") -> str:
    """Three significant digits; a whole part is never rounded away."""
    if value is None or not math.isfinite(value):
        return unknown
    rounded = abs(float(f"{value:.3g}"))
    if rounded == 0:
        return "0"
    if not 1e-4 <= rounded < 1e12:
        return f"{value:.2e}"
    return f"{value:,.{max(0, 2 - math.floor(math.log10(rounded)))}f}"


def percent(share: float | None, decimals: int = 0) -> str:
    """A share as a percentage. Only all is 100%, and only none is 0%."""
    if share is None or not math.isfinite(share):
        return "–"
    least = 10.0**-decimals
    if 0 < share * 100 < least / 2:
        return f"<{least:.{decimals}f}%"
    if 100 - least / 2 <= share * 100 < 100:
        return f">{100 - least:.{decimals}f}%"
    return f"{share:.{decimals}%}"


def count(number: float, noun: str = "", plural: str | None = None) -> str:
    """`1 row`, `1,200 rows`."""
    if not math.isfinite(number):
        return "–"
    word = noun if round(number) == 1 or not noun else plural or f"{noun}s"
    return f"{number:,.0f} {word}".rstrip()


def listing(items: Sequence[str], most: int = 6, last: str = "and") -> str:
    """`a, b and c`, or `a, b and 7 more`."""
    shown = [*items[: most - 1], f"{len(items) - most + 1} more"] if len(items) > most else list(items)
    return f" {last} ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def readable(text: str) -> str:
    """Text that can be stored and mailed. A file name's bytes that are not UTF-8 count as Windows-1252."""
    clean = re.sub(
        "[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) & 255]).decode("cp1252", "replace"), text
    )
    clean = clean.encode(errors="replace").decode().replace("\0", " ")
    return text if clean == text else clean  # a message keeps its remedies


def fits(pattern: str, name: str) -> bool:
    """In any case, and with * for any text."""
    return bool(re.fullmatch(re.escape(pattern).replace(r"\*", ".*"), name, re.IGNORECASE))


def inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula when it opens a CSV file.

    One that splits on semicolons or tabs heeds no quotes around a cell, so a cell may begin inside ours.
    """
    text = re.sub(r'([;\t\r\n])(?=[\s"]*[=+\-@])', r"\1'", text)
    return f"'{text}" if re.match(r'[\t\r]|[\s"]*[=+\-@]', text) else text
