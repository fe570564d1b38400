"""The options that answer a file's questions, and putting the others to a person at a terminal."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.output import tell
from pipeline.errors import InputError

if TYPE_CHECKING:
    from pipeline.feeds import Question

AnswerOption = Annotated[
    list[str] | None,
    typer.Option("--answer", metavar="ID=CHOICE", help="The answer to one of a file's questions."),
]
AcceptOption = Annotated[
    bool, typer.Option("--accept", help="Take the suggested answer to each other question.")
]


def at_the_terminal() -> Callable[[Question], str] | None:
    return _ask if sys.stdin and sys.stdin.isatty() and sys.stderr.isatty() else None


def _ask(question: Question) -> str:
    numbered = {str(number): choice for number, choice in enumerate(question.choices, 1)}
    tell(f"\n{question.text}")
    for number, choice in numbered.items():
        tell(f"  {number}. {choice.id}: {choice.text}")
    default = next((number for number, choice in numbered.items() if choice.id == question.suggested), None)
    while True:
        typed = typer.prompt(
            "A number, or your own answer" if question.free else "A number", default, err=True
        ).strip()
        try:
            return numbered[typed].id if typed in numbered else question.choice(typed)
        except InputError as error:
            tell(str(error))
