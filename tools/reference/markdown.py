"""What both pages are laid out with."""

from collections.abc import Iterable, Sequence


def page(title: str, source: str, blocks: Iterable[str]) -> str:
    notice = f"<!-- Written by `make reference`. Change {source}, not this page. -->"
    return "\n\n".join([f"# {title}", notice, *(block.strip() for block in blocks if block)]) + "\n"


def table(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [
        " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in row) for row in [titles, *rows]
    ]
    head, *body = (f"| {line} |" for line in lines)
    return "\n".join([head, "|---" * len(titles) + "|", *body]) if rows else ""


def either(choices: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(choices[:-1]), choices[-1]]))


def meaning_and_default(place: str, description: str | None, default: str) -> tuple[str, str]:
    """A default that the code works out later is put in words, after `Default:` in the description."""
    if not description:
        raise ValueError(f"{place} has no description. Add one: the manual is made from it.")
    meaning, _, worded = " ".join(description.split()).partition("Default: ")
    return meaning, worded.removesuffix(".") or default
