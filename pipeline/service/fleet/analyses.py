"""The analysis of a file that was sent to the browser. Nothing of it is stored."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pipeline.analyses.result import Analysis
from pipeline.errors import InputError, NoFitError
from pipeline.feeds.questions import OpenQuestions, Question
from pipeline.service.analyses import life, wear
from pipeline.service.context import Context

METHODS: dict[str, Callable[..., Analysis]] = {"life": life.life, "wear": wear.wear, "growth": life.growth}


@dataclass(frozen=True)
class Analysed:
    """It has an analysis, or the questions that the file leaves open, or the reason why it gives none."""

    name: str
    content: bytes
    analysis: Analysis | None = None
    questions: tuple[Question, ...] = ()
    refusal: str = ""


def analyse(context: Context, method: str, name: str, content: bytes, **options: Any) -> Analysed:
    with TemporaryDirectory() as folder:
        (file := Path(folder, name)).write_bytes(content)
        try:
            found = METHODS[method](context, file, **options)
            return Analysed(name, content, replace(found, plots=list(found.plots)))  # drawn in this process
        except OpenQuestions as stopped:
            return Analysed(name, content, questions=tuple(stopped.questions))
        except (InputError, NoFitError) as error:
            return Analysed(name, content, refusal=error.message)
