"""Writes gamma_series.rs: python3 gamma_series.py > gamma_series.rs && cargo fmt

Let x be the gamma quantile of shape a at the normal deviate z, and put y = ln(x/a), t = z/sqrt(a), u = 1/a.
Equating the two densities gives

    ln(dy/dt) = (exp(y) - 1 - y - t^2/2)/u + (Stirling's remainder of ln Gamma(a)),

which is solved here for y as a power series in t and u, one power of u at a time, in exact fractions.
"""

from fractions import Fraction

from mpmath import bernfrac

Series = list[Fraction]

# How many powers of t are kept beside each power of u: enough for 1e-13 at a >= 10 and |t| <= 1.
KEPT = [22, 20, 18, 16, 14, 12, 10, 8, 6, 4, 2]
LENGTH = KEPT[0] + 2 * len(KEPT) + 2


def times(a: Series, b: Series) -> Series:
    return [sum((a[i] * b[n - i] for i in range(n + 1)), Fraction()) for n in range(LENGTH)]


def over(a: Series, b: Series) -> Series:
    quotient: Series = []
    for n in range(LENGTH):
        quotient.append((a[n] - sum(quotient[i] * b[n - i] for i in range(n))) / b[0])
    return quotient


def combine(terms: list[tuple[Fraction, Series]]) -> Series:
    return [sum((factor * series[n] for factor, series in terms), Fraction()) for n in range(LENGTH)]


def derivative(a: Series) -> Series:
    return [n * a[n] for n in range(1, LENGTH)] + [Fraction()]


def integral(a: Series) -> Series:
    return [Fraction()] + [a[n] / (n + 1) for n in range(LENGTH - 1)]


def over_t(a: Series) -> Series:
    return a[1:] + [Fraction()]


def leading_ratio() -> Series:
    """exp(y) at u = 0, the r with r - 1 - ln r = t^2/2, from (r - 1) r' = t r."""
    r = [Fraction(1), Fraction(1)]
    for n in range(2, LENGTH):
        r.append((r[n - 1] - sum(i * r[i] * r[n + 1 - i] for i in range(2, n))) / (n + 1))
    return r


def solve() -> list[Series]:
    one = Fraction(1)
    exp_y = [leading_ratio()]
    slope = over(derivative(exp_y[0]), exp_y[0])
    y = [integral(slope)]
    log_slope = [integral(over(derivative(slope), slope))]
    for k in range(1, len(KEPT)):
        known = combine([(Fraction(j, k), times(y[j], exp_y[k - j])) for j in range(1, k)])
        rest = combine([(one, log_slope[k - 1]), (-one, known)])
        # The constant term must cancel against Stirling's remainder.
        stirling = Fraction(*bernfrac(k)) / (k * (k - 1)) if k > 1 else 0
        assert rest[0] == stirling
        y.append(over(over_t(rest), over_t(exp_y[0])))
        exp_y.append(combine([(one, known), (one, times(y[k], exp_y[0]))]))
        lower = [(Fraction(-j, k), times(log_slope[j], derivative(y[k - j]))) for j in range(1, k)]
        log_slope.append(over(combine([(one, derivative(y[k])), *lower]), slope))
    return y


print("//! Written by gamma_series.py, which derives it.\n")
print("/// Row k holds the coefficients of 1, t, t², … that multiply shape⁻ᵏ.")
print(f"pub(super) const LOG_RATIO: [&[f64]; {len(KEPT)}] = [")
for row, kept in zip(solve(), KEPT, strict=True):
    print("&[" + ", ".join(repr(float(value)) for value in row[:kept]) + "],")
print("];")
