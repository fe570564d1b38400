"""Remaining lives as they may be acted on: tested against the measurements, and against their own past."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pipeline.stats.wear.adequacy import ModelTest, model_test
from pipeline.stats.wear.fit import WearFit
from pipeline.stats.wear.paths import Measurements
from pipeline.stats.wear.remaining import RemainingLife, remaining_lives
from pipeline.stats.wear.replay import Replay, replay_among_others, replay_in_time

FAR = 1.5  # the limit, as a multiple of the most wear yet seen
_FEWEST_FORECASTS = 8
_REJECTED = "the measurements reject the model"
_FAILED = "such forecasts came too late when they were replayed"
_CLIMBING = "it goes far beyond the wear yet seen, while the fitted alpha is still climbing"
_UNTRIED = "it goes far beyond the wear yet seen, and no replay supports that"


@dataclass(frozen=True)
class Forecasts:
    """`seen` is the most wear that any unit has shown, and `far` says that the limit lies far beyond it.

    `in_time` vouches for forecasts that go beyond the wear or the ages seen, `among_others` for the rest.
    `doubt` says why the former have no bounds, if they have none.
    """

    lives: tuple[RemainingLife, ...]
    test: ModelTest
    seen: float
    far: bool
    in_time: tuple[Replay, ...]
    among_others: tuple[Replay, ...]
    doubt: str | None

    @property
    def doubted(self) -> bool:
        """Whether what the model says of a new unit reaching the limit is in doubt."""
        return self.test.rejected or (bool(self.doubt) and not self.among_others)


def checked_forecasts(
    fit: WearFit,
    limit: float,
    within: float | Mapping[str, float] | None = None,
    ages_now: Mapping[str, float] | None = None,
    confidence: float = 0.95,
) -> Forecasts:
    """`remaining_lives`, without the bounds that the data give reason to distrust."""
    lives = remaining_lives(fit, limit, within, ages_now, confidence)
    test = model_test(fit.model.alpha, Measurements(fit.paths, ()), fit.alpha_fitted)
    seen = float(max(path.deviations.max() for path in fit.paths))
    far = limit > FAR * seen
    in_time = replay_in_time(fit, limit, confidence)
    among_others = replay_among_others(fit, limit, confidence) if seen >= 0.9 * limit else ()

    doubts = {
        _REJECTED: test.rejected,
        _FAILED: _came_late(in_time, confidence),
        # Wear that feeds on itself, as a crack does, looks like a power of age until late in life.
        _CLIMBING: far
        and any(fit.model.alpha > max(last.alpha, 1.0) for last in in_time[-1:] if fit.alpha_fitted),
        _UNTRIED: far and not _supports(in_time, limit / (seen or 1e-300), confidence),
    }
    doubt = next((reason for reason, holds in doubts.items() if holds), None)
    # A fitted curve that bends a little still serves where other units have been before.
    familiar = _REJECTED if test.rejected and not fit.alpha_fitted else None
    familiar = familiar or (_FAILED if _came_late(among_others, confidence) else None)

    def checked(life: RemainingLife) -> RemainingLife:
        if life.past_limit:
            return life
        beyond = not among_others or life.median is None or life.age_now + life.median > fit.oldest
        reason = doubt if beyond else familiar
        marked = replace(life, extrapolated=far or (beyond and bool(reason)))
        return replace(marked, lower=None, upper=None, withheld=reason) if reason else marked

    return Forecasts(tuple(map(checked, lives)), test, seen, far, in_time, among_others, doubt)


def _came_late(rounds: Sequence[Replay], confidence: float) -> bool:
    """Forecasts from one fit share its error, so only far more than the promised share condemns them."""
    late, forecasts = sum(each.late for each in rounds), sum(each.forecasts for each in rounds)
    return late >= 3 and late > (0.2 + (1 - confidence) / 2) * forecasts


def _supports(rounds: Sequence[Replay], stretch: float, confidence: float) -> bool:
    """Forecasts have gone as far before, and have held."""
    as_far = [each for each in rounds if each.stretch >= stretch]
    forecasts = sum(each.forecasts for each in as_far)
    return (
        forecasts >= _FEWEST_FORECASTS
        and sum(each.held for each in as_far) >= (confidence - 0.15) * forecasts
    )
