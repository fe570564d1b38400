"""The distributions of life, in logs so that both tails keep their digits.

weibull, weibull3   R = exp(−((t − location)/scale)^shape)
exponential         R = exp(−rate·t)
normal              R = 1 − Φ((t − mu)/sigma); lognormal is the same in ln t
gamma               density rate^shape · t^(shape − 1) · exp(−rate·t) / Γ(shape)
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.errors import InputError, suggest
from pipeline.stats.arrays import Floats
from pipeline.stats.validation import require_positive

_PARAMETERS = {
    "weibull": ("shape", "scale"),
    "weibull3": ("shape", "scale"),
    "exponential": ("rate",),
    "normal": ("mu", "sigma"),
    "lognormal": ("mu", "sigma"),
    "gamma": ("shape", "rate"),
}
DISTRIBUTIONS = tuple(_PARAMETERS)
TITLES = {name: name for name in DISTRIBUTIONS} | {
    "weibull": "Weibull",
    "weibull3": "three-parameter Weibull",
}


@dataclass(frozen=True)
class Distribution:
    """`theta` holds the parameters on the scale of their bounds: `mu` as it is, the others as logs.

    With further axes it holds many distributions, which broadcast against the ages.
    """

    name: str
    theta: Floats
    location: float = 0.0

    @np.errstate(over="ignore")
    def parameters(self) -> dict[str, float]:
        values = {
            name: float(value if name == "mu" else np.exp(value))
            for name, value in zip(_PARAMETERS[self.name], self.theta, strict=True)
        }
        if "rate" in values:
            values["scale"] = float(np.exp(-self.theta[-1]))
        if self.name == "weibull3":
            values["location"] = self.location
        return values

    @np.errstate(all="ignore")
    def log_survival(self, age: Floats) -> Floats:
        first, last = self.theta[0], self.theta[-1]
        if self.name in ("normal", "lognormal"):
            return np.asarray(special.log_ndtr(-self._score(age)))
        if self.name == "exponential":
            return np.asarray(-np.exp(last) * np.maximum(age, 0))
        if self.name == "gamma":
            return _gamma_log_survival(np.exp(first), np.exp(last) * np.maximum(age, 0))
        return np.asarray(-np.exp(np.exp(first) * (np.log(np.maximum(age - self.location, 0)) - last)))

    @np.errstate(all="ignore")
    def log_hazard(self, age: Floats) -> Floats:
        first, last = self.theta[0], self.theta[-1]
        if self.name in ("normal", "lognormal"):
            log = -np.log(special.erfcx(self._score(age) / math.sqrt(2)) * math.sqrt(math.pi / 2)) - last
            # The ratio above overflows far in the lower tail, where the hazard is the density.
            far = -(self._score(age) ** 2) / 2 - math.log(2 * math.pi) / 2 - last
            log = np.where(np.isneginf(log), far, log)
            return log if self.name == "normal" else np.where(age > 0, log - np.log(age), -np.inf)
        if self.name == "exponential":
            return np.asarray(last + np.zeros(np.shape(age)))
        shape = np.exp(first)
        if self.name == "gamma":
            density = shape * last + special.xlogy(shape - 1, age) - np.exp(last) * age
            return np.asarray(density - special.gammaln(shape) - self.log_survival(age))
        beyond = age - self.location
        return np.where(beyond < 0, -np.inf, first - shape * last + special.xlogy(shape - 1, beyond))

    @np.errstate(all="ignore")
    def age_at(self, log_survival: Floats) -> Floats:
        """The inverse of `log_survival`."""
        first, last = self.theta[0], self.theta[-1]
        if self.name in ("normal", "lognormal"):
            value = first - np.exp(last) * special.ndtri_exp(log_survival)
            return np.asarray(value if self.name == "normal" else np.exp(value))
        if self.name == "exponential":
            return np.asarray(-log_survival / np.exp(last))
        if self.name == "gamma":
            early = special.gammaincinv(np.exp(first), -np.expm1(log_survival))
            late = special.gammainccinv(np.exp(first), np.exp(log_survival))
            return np.asarray(np.where(log_survival > -1, early, late) / np.exp(last))
        return np.asarray(self.location + np.exp(last + np.log(-log_survival) / np.exp(first)))

    @np.errstate(all="ignore")
    def log_between(self, after: Floats, before: Floats) -> Floats:
        """Of the chance to fail between two ages. From age zero, it takes in all that lies below."""
        start = np.where(after > 0, self.log_survival(after), 0.0)
        return np.asarray(start + np.log(-np.expm1(self.log_survival(before) - start)))

    def _score(self, age: Floats) -> Floats:
        value = age if self.name == "normal" else np.log(np.maximum(age, 0))
        return np.asarray((value - self.theta[0]) / np.exp(self.theta[1]))


def distribution_from(name: str, /, **parameters: float) -> Distribution:
    """A distribution with given parameters, such as `distribution_from("normal", mu=50, sigma=4)`."""
    require_distribution(name)
    needed = _PARAMETERS[name] + (("location",) if name == "weibull3" else ())
    if set(parameters) != set(needed):
        raise InputError(f"The {name} distribution takes these parameters: {', '.join(needed)}.")
    for key, value in parameters.items():
        if key not in ("mu", "location"):
            require_positive(key, value)
        elif not math.isfinite(value):
            raise InputError(f"The parameter {key} must be a number, not {value}.")
    theta = [parameters[key] if key == "mu" else math.log(parameters[key]) for key in _PARAMETERS[name]]
    return Distribution(name, np.array(theta, dtype=float), parameters.get("location", 0.0))


@np.errstate(all="ignore")
def through(name: str, age: Floats, log_survival: Floats, spread: Floats) -> Floats:
    """The `theta` that has this survival at this age. `spread` is the log of its shape or sigma."""
    if name == "exponential":
        return np.stack([np.log(-log_survival / age) + 0 * spread])
    if name in ("normal", "lognormal"):
        value = age if name == "normal" else np.log(age)
        return np.stack([value + np.exp(spread) * special.ndtri_exp(log_survival), spread])
    if name == "gamma":
        standard = Distribution(name, np.stack([spread, 0 * spread])).age_at(log_survival)
        return np.stack([spread, np.log(standard / age)])
    return np.stack([spread, np.log(age) - np.log(-log_survival) / np.exp(spread)])


def require_distribution(name: str) -> None:
    if name not in DISTRIBUTIONS:
        raise InputError(f"There is no distribution '{name}'. {suggest(name, DISTRIBUTIONS)}")


def _gamma_log_survival(shape: Floats, x: Floats) -> Floats:
    shape, x = np.broadcast_arrays(shape, x)
    failed = special.gammainc(shape, x)
    log = np.asarray(np.log1p(-failed))
    late = failed > 0.5
    shape, x = shape[late], x[late]
    surviving = special.gammaincc(shape, x)
    # Where the function underflows, the start of its continued fraction is as good.
    gap = x + 1 - shape
    far = shape * np.log(x) - x - special.gammaln(shape) - np.log(gap + (shape - 1) / (gap + 2))
    log[late] = np.where(surviving > 1e-290, np.log(surviving), far)
    return log
