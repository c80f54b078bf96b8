"""Eleven measures of disparity with Monte Carlo gamma limits, for many tables of ten ordered groups."""

from pathlib import Path

import numpy as np
import polars as pl
from agreement import aligned, check_close, numbers, read
from harness import Bench, Comparison, Failure, peer

TABLES, GROUPS, DRAWS = 10_000, 10, 1000


def generate(random: np.random.Generator, tables: int) -> pl.DataFrame:
    """Finished rates, so that the time goes to the draws and not to standardizing."""
    people = np.ceil(random.lognormal(11, 0.8, (tables, 1)) * random.lognormal(0, 0.4, (tables, GROUPS)))
    gradient = random.normal(-0.04, 0.03, (tables, 1)) * np.arange(GROUPS)
    events = 1 + random.poisson(people * 2e-3 * np.exp(gradient))
    return pl.DataFrame({
        "area": np.repeat([f"A{table:05}" for table in range(tables)], GROUPS),
        "decile": np.tile(np.arange(1, GROUPS + 1), tables),
        "rate": (1e5 * events / people).round(3).ravel(),
        "se": (1e5 * np.sqrt(events) / people).round(3).ravel(),
        "population": people.astype(int).ravel(),
    })  # fmt: skip


def prepare(bench: Bench) -> Path:
    # The check of the limits averages over tables, so it needs a fair number of them.
    tables = bench.size(TABLES, least=100)
    return bench.cached(f"disparity-{tables}.csv", lambda random: generate(random, tables))


def check_limits(measure: str, ours: pl.DataFrame, theirs: pl.DataFrame) -> None:
    """Two right programs differ by noise that is centred on zero, and about 3% of the interval's width."""
    width = sum(numbers(table, "upper") - numbers(table, "lower") for table in (ours, theirs)) / 2
    for limit in ("lower", "upper"):
        gaps = (numbers(ours, limit) - numbers(theirs, limit)) / width
        bias, spread = gaps.mean(), np.sqrt(np.mean(gaps**2))
        # Five standard errors over 10,000 tables are 0.15% of the width: less than an error of one rank in the draws.
        # The bound on a single gap is loose because a ratio to a rate of one event has a very long tail.
        if not (abs(bias) <= 5 * spread / np.sqrt(gaps.size) and spread < 0.08 and abs(gaps).max() < 1.25):
            raise Failure(
                f"{measure}'s {limit} limits differ by more than Monte Carlo error: by {bias:.2%} of the width on "
                f"average, {spread:.2%} in root mean square and {abs(gaps).max():.2%} at most"
            )


def check(ours: Path, theirs: Path) -> None:
    left, right = aligned(read(ours), read(theirs), ["measure", "area"])
    check_close("estimate", numbers(left, "estimate"), numbers(right, "estimate"), 1e-9, absolute=1e-10)
    for measure in left["measure"].unique(maintain_order=True):
        check_limits(measure, left.filter(measure=measure), right.filter(measure=measure))


def run(bench: Bench, rates: Path) -> list[Comparison]:
    ours, theirs = bench.results / "disparity-asr.csv", bench.results / "disparity-numpy.csv"
    order = ",".join(map(str, range(1, GROUPS + 1)))
    options = f"--group decile --order {order} --rate rate --se se --interval gamma --draws {DRAWS}"
    asr, numpy = bench.measure(
        [bench.asr, "disparity", rates, *options.split(), "-o", ours],
        peer("disparity_numpy.py", rates, str(DRAWS), theirs),
    )
    check(ours, theirs)
    job = f"disparity, {read(rates).height // GROUPS:,} tables × {GROUPS} groups × {DRAWS:,} draws"
    return [Comparison(job, asr, numpy, "NumPy")]
