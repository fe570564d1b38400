"""What `life --by` and `life --modes` say, and the warnings of a fit that pools groups or modes."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from pipeline.analyses.life import LifeQuestion, life_analysis, no_fit_result
from pipeline.analyses.result import Analysis, Cell, Table
from pipeline.components.models.spells import Labels
from pipeline.components.plots import Plot, WhenShown, comparison_plot
from pipeline.components.proposals import Fitted
from pipeline.errors import InputError, Message, Remedy
from pipeline.stats import life
from pipeline.text import count, listing

MOST_GROUPS = 500
_MOST_DRAWN = 8
_UNNAMED = "(not stated)"


def by_group(
    lives: life.Lives,
    labels: Labels,
    column: str,
    asked: LifeQuestion,
    subject: str,
    basis: str = "",
    fitted: Mapping[str, Fitted] | None = None,
    gap: str = "",
) -> Analysis:
    groups = _groups(lives, labels, f"The column {column}")
    test = life.compare_groups(lives, list(groups.values()), asked.distribution)
    if test is None:
        lead = f"The groups by {column} cannot be compared: that takes two of them, and a fit to all."
    elif test.p < 1 - asked.confidence:
        lead = f"The lives differ by {column} ({_p(test)})."
    else:
        lead = f"The lives do not differ clearly by {column} ({_p(test)}), so one fit to all may serve."
    each = _each(groups, "group", asked, subject, basis, fitted or {}, gap)
    results = [{**result, "by": column, "groups_differ": test and asdict(test)} for result in each.result]
    return replace(
        each, title=f"{each.title}, by {column}", sentences=[lead, *each.sentences], result=results
    )


def by_mode(
    lives: life.Lives,
    labels: Labels,
    asked: LifeQuestion,
    subject: str,
    basis: str = "",
    fitted: Fitted | None = None,
    gap: str = "",
) -> Analysis:
    """`fitted` are the units in service; those that failed in another mode are not."""
    names = _names(labels[lives.failed], "The column mode")
    if not any(names):
        raise InputError("No failure has a mode. Fill in the column mode, or leave out --modes.")
    modes = {name: lives.failing(labels == name) for name in names}
    each = _each(modes, "mode", asked, subject, basis, dict.fromkeys(modes, fitted) if fitted else {}, gap)
    lead = f"Each of {count(len(modes), 'failure mode')} was fitted with the others as suspensions."
    proposed = len(modes) > 1 and any("replacement" in result for result in each.result)
    notes = ["A replacement age for one mode counts no failures in the others."] * proposed
    return replace(each, title=f"{each.title}, by mode", sentences=[lead, *each.sentences], notes=notes)


def pooling_notes(
    lives: life.Lives, modes: Labels | None, groups: Mapping[str, tuple[life.Lives, Labels]], all_named: bool
) -> list[str]:
    """`groups` are the columns that might divide the units, by the name that `--by` takes.

    Unless they are `all_named`, only those by which the lives differ are.
    """
    notes: list[str] = []
    if modes is not None and (names := np.unique(modes[lives.failed & (modes != "")]).tolist())[1:]:
        notes.append(
            Message(
                f"The failures have {len(names)} modes ({listing(names)}), which this fit pools, so one "
                "that wears out may be hidden.",
                Remedy("Fit them apart with {}.", "--modes"),
            )
        )
    for column, (divided, labels) in groups.items():
        if 1 < np.unique(labels).size <= MOST_GROUPS:
            test = life.compare_groups(divided, list(_groups(divided, labels, column).values()))
            option = f'--by "{column}"' if " " in column else f"--by {column}"
            if test and test.p < 0.05 / len(groups):
                notes.append(
                    f"The lives differ by {column} ({_p(test)}), which this fit hides. Use {option}."
                )
            elif all_named:
                notes.append(f"This fit pools the groups in {column}. For a fit to each, use {option}.")
    return notes


def _p(test: life.GroupTest) -> str:
    return "p < 0.001" if test.p < 0.001 else f"p = {test.p:.2g}"


def _names(labels: Labels, what: str) -> list[str]:
    names: list[str] = np.unique(labels).tolist()
    if len(names) > MOST_GROUPS:
        raise InputError(
            f"{what} has {len(names):,} values, and at most {MOST_GROUPS} can be fitted. Merge some."
        )
    return names


def _groups(lives: life.Lives, labels: Labels, what: str) -> dict[str, life.Lives]:
    return {name: lives.only(labels == name) for name in _names(labels, what)}


def _each(
    parts: Mapping[str, life.Lives],
    key: str,
    asked: LifeQuestion,
    subject: str,
    basis: str,
    fitted: Mapping[str, Fitted],
    gap: str,
) -> Analysis:
    """An overview, and then each one's own tables under its name."""
    results, sentences, tables, analyses = [], [], [], {}
    for name, lives in parts.items():
        shown = name or _UNNAMED
        try:
            analyses[name] = own = life_analysis(lives, asked, subject, basis, fitted.get(name), gap)
        except life.NoLifeFitError as error:
            results.append({key: name, **no_fit_result(lives, asked, error), "notes": [str(error)]})
            sentences.append(f"{shown}: {error}")
            continue
        results.append({key: name, **own.result, "notes": list(own.notes)})
        proposal = [own.result["replacement"]["sentence"]] if "replacement" in own.result else []
        sentences.append(" ".join([f"{shown}: {own.sentences[0]}", *proposal]))
        tables += [replace(table, title=f"{shown}: {table.title}") for table in own.tables]

    def plots() -> list[Plot]:
        drawn = sorted(analyses, key=lambda name: -parts[name].failures)[:_MOST_DRAWN]
        fits = {
            name or _UNNAMED: life.fit_life(parts[name], asked.distribution, asked.method) for name in drawn
        }
        papers = [
            replace(analyses[name].plots[0], title=f"Probability plot: {name or _UNNAMED}") for name in drawn
        ]
        return [comparison_plot(fits, f"Age, {basis}" if basis else "Age"), *papers] if fits else []

    problems = [] if analyses else [f"No {key} has a fit."]
    overview = _overview(results, key, asked)
    return Analysis(
        f"Life of {subject}", sentences, [overview, *tables], WhenShown(plots), [], results, problems
    )


def _overview(results: list[dict[str, Any]], key: str, asked: LifeQuestion) -> Table:
    names = list(next((result["parameters"] for result in results if result["parameters"]), ()))
    rows: list[list[Cell]] = [
        [
            result[key] or _UNNAMED,
            result["failures"],
            result["suspensions"],
            *((result["parameters"] or {}).get(name) for name in names),
            (result.get("pattern") or {}).get("finding", "no fit"),
        ]
        for result in results
    ]
    title = f"The {life.TITLES[asked.distribution]} fit for each {key}"
    return Table(title, (key, "failures", "suspensions", *names, "verdict"), rows)
