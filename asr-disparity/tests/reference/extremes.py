"""Prints the calibrated 95% limits of rd, rr and idisp that tests/calibrated.rs expects.

It shares no shortcut with the crate: it lists every linear inequality, fits the rates with a general optimizer, takes
the degrees of freedom as the rank of the inequalities that bind, and scans the values upward. The steps are
small because the lowest accepted values can be an island, as those of rd are here.
"""

import itertools
from collections.abc import Callable

import numpy as np
from scipy import optimize, special, stats

EVENTS = np.array([260.0, 45.0, 410.0, 33.0, 150.0])
YEARS = np.array([1.0, 0.2, 2.0, 0.3, 1.5])
RATES = EVENTS / YEARS
ERROR = 0.9 * 0.05
COUNT = len(EVENTS)
UNIT = np.eye(COUNT)

# The rows and bound of "rows @ rates <= bound", which says that the measure is at most a value.
Inequalities = Callable[[float], tuple[np.ndarray, float]]


def rd(value: float) -> tuple[np.ndarray, float]:
    return np.array([high - low for high, low in itertools.permutations(UNIT, 2)]), value


def rr(value: float) -> tuple[np.ndarray, float]:
    return np.array([high - value * low for high, low in itertools.permutations(UNIT, 2)]), 0


def idisp(value: float) -> tuple[np.ndarray, float]:
    return 1 - UNIT * (COUNT + (COUNT - 1) * value / 100), 0


def idisp_from_third(value: float) -> tuple[np.ndarray, float]:
    signs = itertools.product([-1, 1], repeat=COUNT - 1)
    return np.array([np.insert(np.array(own, float), 2, -sum(own) - (COUNT - 1) * value / 100) for own in signs]), 0


def deviance(rates: np.ndarray) -> float:
    means = rates * YEARS
    return 2 * special.kl_div(np.clip(means, EVENTS - 0.5, EVENTS + 0.5), means).sum()


def is_accepted(inequalities: Inequalities, value: float) -> bool:
    rows, bound = inequalities(value)
    fit = optimize.minimize(
        deviance,
        np.full(COUNT, RATES.mean()),
        method="SLSQP",
        jac=lambda rates: 2 * (YEARS - np.clip(rates * YEARS, EVENTS - 0.5, EVENTS + 0.5) / rates),
        constraints=optimize.LinearConstraint(rows, ub=bound),
        options={"ftol": 1e-13, "maxiter": 1000},
    )
    binding = rows[rows @ fit.x > bound - 1e-5]
    rank = np.linalg.matrix_rank(binding) if len(binding) else 1
    return fit.fun <= stats.chi2.isf(ERROR / 2 if rank == 1 else ERROR, rank)


def lower(inequalities: Inequalities, values: np.ndarray) -> float:
    first = next(index for index, value in enumerate(values) if is_accepted(inequalities, value))
    return optimize.bisect(lambda value: is_accepted(inequalities, value) - 0.5, values[first - 1], values[first])


def upper(inequalities: Inequalities, values: np.ndarray, lifts_all_but: int | None = None) -> float:
    up = stats.gamma.isf(0.75 * ERROR, EVENTS + 1) / YEARS - RATES
    down = RATES - stats.gamma.ppf(0.75 * ERROR, EVENTS) / YEARS

    def excess(value: float) -> float:
        rows, bound = inequalities(value)
        margins = np.where(rows > 0, up, down)
        if lifts_all_but is not None:
            margins = np.where(UNIT[lifts_all_but] == 1, margins, up)
        return (rows @ RATES + np.linalg.norm(rows * margins, axis=1) - bound).max()

    return optimize.brentq(excess, values[0], values[-1])


if __name__ == "__main__":
    for measure, start, end in [(rd, 1, 400), (rr, 1.01, 6), (idisp, 1, 400), (idisp_from_third, 1, 100)]:
        grid = np.linspace(start, end, 4000)
        print(measure.__name__, lower(measure, grid), upper(measure, grid, 2 if measure is idisp_from_third else None))
