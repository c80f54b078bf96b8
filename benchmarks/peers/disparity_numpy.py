"""Eleven measures of disparity, with percentile limits from gamma draws: RATES DRAWS OUTPUT."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl

MEASURES = ["rd", "rr", "bgv", "idisp", "mld", "theil", "aci", "rci", "sii", "rii", "kmi"]
# So few tables at a time that their draws stay in the processor's cache.
CHUNK = 8


def measures(rates: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """From rates by table, group and draw, and shares by table, 1 and group: values by table, measure and draw."""
    groups = rates.shape[1]
    rank = shares.cumsum(axis=2) - shares / 2 - 0.5
    lowest, highest = rates.min(axis=1, keepdims=True), rates.max(axis=1, keepdims=True)
    # Every weighted sum over the groups is a matrix product, and one logarithm serves both entropies.
    mean, logs = shares @ rates, np.log(rates)
    log_mean = np.log(mean)
    aci = (2 * shares * rank) @ rates
    sii = aci / (2 * (shares * rank**2).sum(axis=2, keepdims=True))
    values = [
        highest - lowest,
        highest / lowest,
        shares @ (rates * rates) - mean * mean,
        100 / (groups - 1) * (rates.sum(axis=1, keepdims=True) / lowest - groups),
        log_mean - shares @ logs,
        shares @ (rates * logs) / mean - log_mean,
        aci,
        aci / mean,
        sii,
        sii / mean,
        (mean - sii / 2) / (mean + sii / 2),
    ]
    return np.concatenate(values, axis=1)


def main(input_path: str, draws: int, output_path: str) -> None:
    table = pl.read_csv(input_path).sort("area", "decile")
    areas = table["area"].unique(maintain_order=True)
    rates, errors, people = (table[name].to_numpy().reshape(len(areas), -1, 1) for name in ("rate", "se", "population"))
    shares = (people / people.sum(axis=1, keepdims=True)).transpose(0, 2, 1)
    shapes, scales = (rates / errors) ** 2, errors**2 / rates

    beyond = int((draws + 1) * 0.025) - 1
    limits = np.empty((len(areas), len(MEASURES), 2))

    def fill(start: int) -> None:
        chunk, random = slice(start, start + CHUNK), np.random.Generator(np.random.SFC64(start))
        drawn = random.standard_gamma(shapes[chunk], (*shapes[chunk].shape[:2], draws))
        drawn *= scales[chunk]
        values = measures(drawn, shares[chunk])
        # Partitioning at one rank is vectorized, and at two it is not.
        for side, rank in enumerate((beyond, draws - 1 - beyond)):
            values.partition(rank)
            limits[chunk, :, side] = values[:, :, rank]

    # NumPy releases the interpreter's lock, so threads use every core.
    with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
        list(pool.map(fill, range(0, len(areas), CHUNK)))

    pl.DataFrame({
        "area": areas.gather(np.repeat(np.arange(len(areas)), len(MEASURES))),
        "measure": MEASURES * len(areas),
        "estimate": measures(rates, shares).ravel(),
        "lower": limits[:, :, 0].ravel(),
        "upper": limits[:, :, 1].ravel(),
    }).write_csv(output_path)  # fmt: skip


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3])
