"""The names of files that others send."""

import re

_LONGEST_NAME = 120  # bytes
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")


def safe_name(given: str) -> str:
    """A name that any system takes for a plain file. Letters of every script stay."""
    name = "".join(filter(str.isprintable, re.split(r"[/\\]", given)[-1]))
    name = re.sub(r'[<>:"|?*]', "_", name).strip(". ~") or "file"
    while len(name.encode()) > _LONGEST_NAME:
        name = name[: len(name) // 2] + name[len(name) // 2 + 1 :]
    return f"_{name}" if _DEVICE.match(name) else name
