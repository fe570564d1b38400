"""What the command `growth` says."""

from pipeline.analyses.result import Analysis, Cell, Table
from pipeline.components.plots import growth_plot
from pipeline.stats.growth import Growth
from pipeline.text import count


def growth_analysis(growth: Growth, subject: str) -> Analysis:
    rows: list[tuple[Cell, ...]] = [
        ("beta", growth.beta, *(growth.beta_bounds or (None, None))),
        ("beta, exact bounds", None, *(growth.exact_bounds or (None, None))),
        ("lambda", growth.lambda_, None, None),
    ]
    tables = [
        Table(
            "Laplace test; a positive U is worsening, and the robust one allows for clusters",
            ("figure", "robust", "plain"),
            [("U", growth.robust_u, growth.laplace_u), ("p, two-sided", growth.robust_p, growth.laplace_p)],
        ),
        Table(
            f"Crow-AMSAA, lambda * t^beta failures by age t (two-sided {100 * growth.confidence:g}% bounds)",
            ("parameter", "value", "lower", "upper"),
            rows,
        ),
    ]
    result = {
        "laplace_u": growth.laplace_u,
        "laplace_p": growth.laplace_p,
        "robust_u": growth.robust_u,
        "robust_p": growth.robust_p,
        "beta": growth.beta,
        "lambda": growth.lambda_,
        "beta_bounds": growth.beta_bounds,
        "exact_bounds": growth.exact_bounds,
        "confidence": growth.confidence,
        "trend": growth.trend,
        "units": growth.units,
        "failures": growth.failures,
    }
    sentences = [
        growth.sentence,
        f"From {count(growth.failures, 'failure')} of {count(growth.units, 'unit')}.",
    ]
    notes = []
    if growth.beta_bounds is None:
        notes.append("There is no Crow-AMSAA fit: the units entered late, and the best beta is zero or less.")
    elif growth.trend == "no conclusion" and not growth.beta_bounds[0] <= 1 <= growth.beta_bounds[1]:
        notes.append(
            "The usual bounds on beta exclude 1, but they mislead when failures are few or clustered, or "
            "records end at a failure. Go by the exact bounds and, above all, the robust Laplace test."
        )
    return Analysis(
        f"Repeated failures in {subject}", sentences, tables, [growth_plot(growth)], notes, result
    )
