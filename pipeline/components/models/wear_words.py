"""What a wear model says, and how far it can be trusted, in sentences."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.components.proposals import aged
from pipeline.stats import wear
from pipeline.text import count, figure, percent


def wear_sentences(model: wear.WearModel, fit: wear.WearFit | None, limit: float, basis: str) -> list[str]:
    """How fast units wear, and how that is known."""
    model = replace(fit.leading if fit else model, sudden=0.0)
    half, tenth = (
        wear.age_at_reliability(model, limit, level) if model.drift else None for level in (0.5, 0.9)
    )
    pace = (
        f"Half of all units reach the limit by {aged(half, basis)}."
        if half
        else "There is no wear toward the limit."
    )
    if fit is None:
        return [pace, "The parameters were given, and are taken as exact."]
    if fit.units_differ and half:
        pace = f"{pace[:-1]}, and one in ten by {aged(tenth, basis)}, since they wear at different rates."
    units = sum(path.ages.size > 1 for path in fit.paths)
    source = f"{count(fit.steps, 'measurement')} of {count(units, 'unit')}"
    power = f" Wear grows as age to the power {fit.model.alpha:.3g}, as fitted." if fit.alpha_fitted else ""
    return [pace, f"The model was fitted to {source}, up to age {figure(fit.oldest)}.{power}"]


def rejection(test: wear.ModelTest, alpha: float, fitted: bool) -> str:
    """For a model that the measurements reject."""
    p = "p < 0.001" if (test.p or 0) < 0.001 else f"p = {test.p:.2g}"
    what = "any one power of age" if fitted else "steady wear" if alpha == 1 else f"alpha = {alpha:g}"
    effect = (
        "wear speeds up more than the model allows, so its forecasts come too late"
        if test.speeding
        else "wear slows down more than the model allows, so its forecasts come too early"
    )
    return f"The measurements reject {what} ({p}): {effect}."


def replay_sentence(found: wear.Forecasts) -> list[str]:
    replays = {
        "with all units cut at one age": found.in_time,
        "with the other units known in full": found.among_others,
    }
    scores = [f"{_score(rounds)} {how}" for how, rounds in replays.items() if rounds]
    return (
        [f"Replayed on the earlier measurements, the bounds held {', and '.join(scores)}."] if scores else []
    )


def caution_sentences(found: wear.Forecasts, limit: float) -> list[str]:
    """On forecasts that go far beyond the data, and on bounds that are not given."""
    sentences = []
    if found.far:
        sentences.append(
            f"No unit has yet worn more than {percent(found.seen / limit)} of the limit, so every "
            "forecast of reaching it is an extrapolation."
        )
    reasons = [life.withheld for life in found.lives if life.withheld]
    sentences += [
        f"The remaining life of {count(reasons.count(reason), 'unit')} has no bounds, since {reason}."
        for reason in dict.fromkeys(reasons)
    ]
    return sentences


def _score(rounds: Sequence[wear.Replay]) -> str:
    held, late, forecasts = (
        sum(getattr(each, name) for each in rounds) for name in ("held", "late", "forecasts")
    )
    return f"in {held:,} of {count(forecasts, 'forecast')}" + f" ({late:,} came too late)" * bool(late)
