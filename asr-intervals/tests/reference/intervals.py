"""Writes intervals.csv from the papers' formulas with SciPy: python3 intervals.py > intervals.csv

The three populations are those of tests/common/mod.rs.
"""

import numpy as np
from scipy import optimize, stats

SHARES = np.array([0.5, 0.3, 0.2])
PLACES = {
    "village": ([0, 1, 4], [900, 400, 60]),
    "city": ([12, 85, 410], [2e5, 1.5e5, 4e4]),
    "world": ([3e6, 1.1e7, 4.2e7], [4e9, 3e9, 8e8]),
}
TAILS = np.array([0.025, 0.975])
Z = stats.norm.ppf(TAILS)
Limits = dict[str, np.ndarray]


def gamma(mean: float, variance: float) -> stats.rv_continuous:
    return stats.gamma(mean**2 / variance, scale=variance / mean)


def poisson(count: float) -> np.ndarray:
    return stats.gamma.ppf(TAILS, [count, count + 1])


def normal_family(y: float, v: float) -> Limits:
    reach = Z * v**0.5
    return {
        "normal": y + reach,
        "log": y * np.exp(reach / y),
        "loglog": np.exp(-np.exp(np.log(-np.log(y)) + reach / (y * np.log(y)))),
        "logit": 1 / (1 + (1 - y) / y * np.exp(-reach / (y * (1 - y)))),
    }


def rate_limits(d: np.ndarray, w: np.ndarray) -> Limits:
    y, v, total = w @ d, w**2 @ d, d.sum()
    spread_y, spread_v = y + w.mean(), v + (w**2).mean()
    low, high = gamma(y, v), gamma(y + w.max(), v + w.max() ** 2)
    size = spread_y * (1 - spread_y) / spread_v - 1
    a = w**3 @ d / (6 * v**1.5)
    counts, k = np.array([total, total + 1]), round(y**2 / v)
    byar = counts * (1 - 1 / (9 * counts) + Z / (3 * counts**0.5)) ** 3
    mid_p = [optimize.brentq(lambda x, p=p: low.cdf(x) + high.cdf(x) - 2 * p, 0, 1, xtol=1e-18) for p in TAILS]
    return {
        "fay-feuer": np.array([low.ppf(0.025), high.ppf(0.975)]),
        "tiwari": np.array([low.ppf(0.025), gamma(spread_y, spread_v).ppf(0.975)]),
        "mid-p": np.array(mid_p),
        "beta": stats.beta.ppf(TAILS, spread_y * size, (1 - spread_y) * size),
        "abc": y + (a + Z) / (1 - a * (a + Z)) ** 2 * v**0.5,
        "dobson": y + (v / total) ** 0.5 * (poisson(total) - total),
        "dobson-byar": y + (v / total) ** 0.5 * (byar - total),
        "anderson-rosenberg": y * poisson(k) / k,
        **normal_family(y, v),
        **{f"{name}+continuity": value for name, value in normal_family(spread_y, spread_v).items()},
    }


print("place,method,lower,upper")
for place, (events, people) in PLACES.items():
    for method, limits in rate_limits(np.array(events), SHARES / np.array(people)).items():
        print(place, method, *np.maximum(limits, 0), sep=",")
