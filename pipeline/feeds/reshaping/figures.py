"""What the figures of a crosstab are."""

import re
from pathlib import PurePosixPath

from pipeline.feeds.formats.cells import plain, quoted
from pipeline.feeds.layouts.roles import FIGURES, role_of
from pipeline.feeds.questions import Choice, Interview, Question, choices, slug
from pipeline.feeds.reshaping.block import Block
from pipeline.feeds.reshaping.captions import texts_around
from pipeline.feeds.reshaping.crosstabs import UNNAMED
from pipeline.feeds.values.titles import KINDS, Title, title_of


def name_the_figures(block: Block, interview: Interview, scope: str) -> Block | None:
    """The figures of a crosstab get their title from around it, or by a question. None leaves it out."""
    column = next((each for each in block.columns if each.title == UNNAMED and block.across), None)
    if column is None:
        return block
    corner = [(" ".join(levels), "the header") for levels in block.levels[: column.at]]
    for text, where in [*corner, *texts_around(block)]:
        if title := _figures_in(title_of(text)):
            note = f"The figures were taken for {title}, as {where} says."
            return block.with_cells(column.at, [line.cells[column.at] for line in block.lines], note, title)
    whole = column.mostly(lambda cell: plain(cell).isdecimal(), 0.999)
    hinted = _figures_in(title_of(PurePosixPath(block.sheet.file).stem))
    by_chapter = bool(block.with_role("ata"))
    total = f"{sum(column.figures):,.10g}"
    options = choices(hours=f"{total} hours flown.", cycles=whole and f"{total} cycles.")
    options += [Choice(kind, f"{total} events of the kind {kind}.") for kind in KINDS if whole]
    options += choices(skip="Leave this table out.")
    likeliest = "failure" if by_chapter and whole else "hours"
    suggested = next((each.id for each in options if hinted and each.id in hinted.split()), likeliest)
    name = "-".join(
        filter(
            None,
            ("counts" if whole else "figures", slug(re.sub(r"\d", "", block.sheet.name)) if scope else ""),
        )
    )
    if hinted and interview.kept.get(name, suggested) != suggested:
        interview.forget(name)
    text = (
        f"{block.sheet.place}, row {block.header_row}: nothing says what the figures are, such as "
        f"{', '.join(map(quoted, column.examples))}. What are they?"
    )
    answer = interview.ask(Question(name, text, options, suggested))
    cells = [line.cells[column.at] for line in block.lines]
    return None if answer == "skip" else block.with_cells(column.at, cells, title=answer)


def _figures_in(title: Title) -> str | None:
    """The title of a column for what these words speak of, if they speak of one thing."""
    flown = [
        name
        for name, words in (("hours", ("hours", "time")), ("cycles", ("cycles", "flights")))
        if title.has(*words)
    ]
    if len(flown) == 2 and not title.has("hours"):  # utilisation in cycles
        flown = ["cycles"]
    if title.has("other") or len(flown) + len(title.kinds) != 1 or (title.kinds and title.has("minutes")):
        return None
    if title.kinds:
        return title.kinds[0]
    if flown == ["hours"] and not title.has("hours", "flight", "block", "minutes") and not title.unit:
        return None  # `Utilisation` may as well be cycles
    unit = (
        f"({title.unit})"
        if title.unit in ("h.mm", "hhmm")
        else "(min)" * (title.has("minutes") and not title.has("hours"))
    )
    words = (
        "cumulative" * title.has("lifetime", "meter"),
        "block" * title.has("block"),
        "time" if unit else flown[0],
        unit,
    )
    named = " ".join(filter(None, words))
    return (
        f"flight {named}"
        if unit and role_of(title_of(named))[0] in FIGURES and not title.has("block")
        else named
    )
