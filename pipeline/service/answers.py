"""Answers to a file's questions: as they are typed, and as a person gives them one by one."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from pipeline.errors import UsageError
from pipeline.feeds.questions import OpenQuestions, Question

Ask = Callable[[Question], str]
_Result = TypeVar("_Result")


def answers_of(given: Mapping[str, str] | Sequence[str]) -> dict[str, str]:
    """By question, from a mapping or from texts like `date-order=day-first`."""
    if isinstance(given, Mapping):
        return {str(name): str(answer) for name, answer in given.items()}
    answers = {}
    for text in [given] if isinstance(given, str) else given:
        name, _, answer = text.partition("=")
        if not (name.strip() and answer.strip()):
            raise UsageError(f"'{text}' is no answer. Write it as ID=CHOICE, such as date-order=day-first.")
        answers[name.strip()] = answer.strip()
    return answers


def answering(
    read: Callable[[Mapping[str, str]], _Result], answers: Mapping[str, str], ask: Ask | None
) -> _Result:
    """Read a file until no question is open. No transaction is, while a person thinks.

    Later questions were found by taking the suggested answers, so any other answer starts a new reading.
    """
    while True:
        try:
            return read(answers)
        except OpenQuestions as stopped:
            if ask is None:
                raise
            for question in stopped.questions:
                answers = {**answers, question.id: question.choice(ask(question))}
                if answers[question.id] != question.suggested:
                    break
