"""Writes quantiles.csv with mpmath: python3 quantiles.py > quantiles.csv

SciPy gives a start. Newton's method then refines it at 40 digits, on tails found by integrating the density.
"""

import itertools
from collections.abc import Callable

import mpmath as mp
from scipy import special

mp.mp.dps = 40
Function = Callable[[mp.mpf], mp.mpf]


def refine(p: float, start: mp.mpf, log_density: Function, spread: float) -> mp.mpf:
    """The quantile of a variable on the whole line."""
    side, tail = (-1, mp.mpf(p)) if p < 0.5 else (1, 1 - mp.mpf(p))
    y = start
    for _ in range(60):
        points, step = [y], min(spread, 1)
        while log_density(points[-1]) > log_density(y) - 70:
            points.append(points[-1] + side * step)
            step *= 1.5
        peak = log_density(y)
        area = abs(mp.quad(lambda v, peak=peak: mp.exp(log_density(v) - peak), points, method="gauss-legendre"))
        change = side * (mp.log(area / tail) + peak) * area
        y += change
        if abs(change) < 1e-10 * min(spread, 1):
            return y
    raise ArithmeticError(p)


def gamma(p: float, a: float) -> mp.mpf:
    constant = mp.loggamma(a)
    start = mp.log(max(special.gammaincinv(a, p), 1e-300))
    return mp.exp(refine(p, start, lambda y: a * y - mp.exp(y) - constant, a**-0.5))


def odds(p: float, a: float, b: float) -> mp.mpf:
    constant = mp.log(mp.beta(a, b))
    start = mp.log(max(special.betaincinv(a, b, p), 1e-300) / mp.mpf(max(special.betainccinv(b, a, p), 1e-300)))

    def log_density(y: mp.mpf) -> mp.mpf:
        return a * y - (mp.mpf(a) + b) * mp.log1p(mp.exp(y)) - constant

    return mp.exp(refine(p, start, log_density, (1 / a + 1 / b) ** 0.5))


def row(name: str, p: float, first: float, second: float, value: mp.mpf) -> None:
    if 1e-290 < abs(value) < 1e290:
        print(f"{name},{p!r},{first!r},{second!r},{mp.nstr(value, 17)}")


print("distribution,probability,first,second,quantile")
PROBABILITIES = [1e-9, 0.001, 0.025, 0.3, 0.5, 0.975, 0.999, 1 - 1e-9]
for p in PROBABILITIES:
    row("normal", p, 0, 0, mp.sqrt(2) * mp.erfinv(2 * mp.mpf(p) - 1))
    for shape in [0.01, 0.1, 0.5, 1, 1.7, 3, 6.5, 9.99, 10, 14, 37, 300, 1e4, 1e6, 1e9]:
        row("gamma", p, shape, 0, gamma(p, shape))
for p in [0.001, 0.025, 0.45, 0.975]:
    for a, b in itertools.product([0.01, 0.6, 7.5, 400, 6e5, 1e9], repeat=2):
        value = odds(p, a, b)
        row("beta", p, a, b, value / (1 + value))
        row("f", p, 2 * a, 2 * b, value * b / a)
for p, df in itertools.product([0.6, 0.975, 0.999], [1, 2, 20, 1e3, 1e7, 1e9]):
    row("t", p, df, 0, mp.sqrt(df * odds(2 * p - 1, 0.5, df / 2)))
