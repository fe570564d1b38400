"""After each file the figures equal the truth, or a question is open; and no suggestion is a wrong one."""

import os
from random import Random

import pytest

from pipeline.service.context import Context
from pipeline.service.loads import ingest_files
from tests.feeds.flights import text
from tests.soak.streams import LOGS, Streams, figures
from tests.soak.world import FIRST

pytestmark = pytest.mark.slow

MONTHS = 3
FIRST_SEED = int(os.environ.get("FLEETREL_FIRST_SEED", "0"))


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + int(os.environ.get("FLEETREL_SEEDS", "1"))))
def test_figures_follow_resends_changed_columns_and_new_tails(desk, seed):
    streams = Streams(Random(seed))

    def send(file):
        def ask(question):
            assert question.id in file.answers, question.text
            assert question.suggested in (None, file.answers[question.id]) or question.id == "go-back", (
                question.text
            )
            return file.answers[question.id]

        with Context() as context:
            (outcome,) = ingest_files(
                context, [desk.write(file.name, text([file.header, *file.rows]).decode())], ask=ask
            )
        assert not isinstance(outcome, Exception) and not outcome.set_aside, outcome

    send(streams.register())
    for month in (FIRST + number for number in range(MONTHS)):
        for file in streams.month(month):
            send(file)
        for _ in range(4):
            send(file := streams.happening())
            assert figures(desk) == streams.truth(), file.name
    names = [each["name"] for each in desk.json("sources")]
    assert sorted(names) == sorted([*LOGS, "aircraft", "ATR 72 hours", "Dash hours", "CRJ hours"])
