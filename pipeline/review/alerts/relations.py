"""How the reviewed series stand to each other: whose season each shares, and what it is a part of."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from pipeline.ata import chapter_of, is_section
from pipeline.review.data.grid import numbered
from pipeline.review.rates.reviewed import implied_sections
from pipeline.review.rates.series import Series
from pipeline.settings import Settings
from pipeline.stats.arrays import Bools, Floats, Ints

# Claims on a fleet's budget. Delays and cancellations in a chapter follow from its failures, and a rise in
# a section mostly shows in its chapter, so these series repeat more than they add.
_CONSEQUENCES = ("delay", "cancellation", "diversion")
_CLAIM_OF_A_CONSEQUENCE, _CLAIM_OF_A_SECTION = 0.1, 0.3


@dataclass(frozen=True)
class Relations:
    """By row of the series. A row of −1 means that there is no such series."""

    fleet: Ints
    family: Ints  # the same kind and chapter, in any fleet or operator
    chapter: Ints  # the row of a section's chapter
    whole: Ints  # the row of all chapters together, for a chapter or a section
    of_fleet: Ints  # the row of the same events at all operators, for one operator's
    implied: Bools  # a section that is followed for alerts alone
    detailed: Bools
    claim: Floats

    @classmethod
    def of(cls, series: Series, settings: Settings) -> Self:
        keys, row_of = list(series.row_of), series.row_of
        sections = np.array([is_section(key.ata) for key in keys], dtype=bool)

        def rows(wanted: Bools, **levels: str) -> Ints:
            return np.where(wanted, [row_of.get(key._replace(**levels), -1) for key in keys], -1).astype(
                np.int64
            )

        chapters = [row_of.get(key._replace(ata=chapter_of(key.ata)), -1) for key in keys]
        columns = series.key_columns
        consequence = np.isin(columns["kind"], _CONSEQUENCES) & (columns["ata"] != "")
        return cls(
            fleet=pd.factorize(columns["fleet"])[0],
            family=numbered(series.keys, ["kind", "by", "ata"]),
            chapter=np.where(sections, chapters, -1).astype(np.int64),
            whole=rows(columns["ata"] != "", ata=""),
            of_fleet=rows(columns["operator"] != "", operator=""),
            implied=sections & (columns["by"] == "fleet,section") & implied_sections(settings),
            detailed=series.detailed,
            claim=np.where(consequence, _CLAIM_OF_A_CONSEQUENCE, 1)
            * np.where(sections, _CLAIM_OF_A_SECTION, 1),
        )
