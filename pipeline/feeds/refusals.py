"""Signs that a file as a whole is being misread, although single rows of it could be stored."""

from collections import Counter
from collections.abc import Sequence

from pipeline.errors import InputError
from pipeline.feeds.counters import BACKWARDS, TOO_FAST
from pipeline.feeds.loading import Stored
from pipeline.feeds.register import UNPLACED
from pipeline.text import count

_FEW_REPEATS, _FEW_MOVES, _FEW_READINGS = 10, 4, 2


def refuse_if_mostly_bad(file: str, rows: int, reasons: Counter[str], examples: Sequence[str]) -> None:
    """A tail that the register lacks says nothing against the layout, nor do a few odd counter readings."""
    contradicted = reasons[BACKWARDS] + reasons[TOO_FAST]
    bad = reasons.total() - reasons[UNPLACED] - (contradicted if contradicted <= _FEW_READINGS else 0)
    if 2 * bad > rows:
        raise InputError(
            f"{file}: {bad:,} of {count(rows, 'row')} cannot be used, so the layout or a setting is probably "
            "wrong. Nothing was stored." + "".join(f"\n  {example}" for example in examples)
        )


def refuse_false_ids(file: str, stored: Stored) -> None:
    """A flight number or a line number under the title id would make rows replace one another."""
    tally = stored.tally
    if tally.repeated > max(_FEW_REPEATS, tally.records / 2):
        raise InputError(
            f"{file}: it has {repeats(stored)}, and each would replace the one before. "
            "If that column does not identify a row, rename it."
        )
    if tally.moved > max(_FEW_MOVES, (tally.unchanged + tally.corrected) / 2) and tally.moved_to_other_tail:
        raise InputError(
            f"{file}: {tally.moved:,} of its ids belong to rows of other months in earlier files, which it "
            "would replace. If each file numbers its rows anew, rename that column. If the earlier rows "
            "are wrong, withdraw their file first."
        )


def repeats(stored: Stored) -> str:
    tally = stored.tally
    what = (
        "tail and start"
        if stored.sizes["aircraft"]
        else "installation"
        if stored.sizes["components"]
        else "id"
    )
    rows = f"{count(tally.repeated, 'row')} with the {what} of an earlier row but other values"
    return f"{rows}, first row {tally.first_repeated_row}"
