"""Checks that two programs gave the same numbers. An empty cell or NaN never agrees."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl
from harness import Failure


def read(path: Path) -> pl.DataFrame:
    """A result as text, since a code such as 01001 is no number."""
    return pl.read_csv(path, infer_schema=False)


def numbers(table: pl.DataFrame, column: str) -> np.ndarray:
    return table[column].cast(pl.Float64).to_numpy()


def aligned(ours: pl.DataFrame, theirs: pl.DataFrame, keys: Sequence[str]) -> tuple[pl.DataFrame, pl.DataFrame]:
    ours, theirs = ours.sort(keys), theirs.sort(keys)
    if ours.is_empty() or not ours.select(keys).equals(theirs.select(keys)):
        raise Failure(f"the results have different rows by {', '.join(keys)}: {ours.height} and {theirs.height}")
    return ours, theirs


def check_close(name: str, ours: np.ndarray, theirs: np.ndarray, relative: float, absolute: float = 0.0) -> None:
    if ours.shape != theirs.shape:
        raise Failure(f"{name} has {ours.size} values against {theirs.size}")
    wrong = np.flatnonzero(~np.isclose(ours, theirs, rtol=relative, atol=absolute))
    if wrong.size:
        raise Failure(
            f"{name} differs in {wrong.size} of {ours.size} values, first {ours[wrong[0]]} against {theirs[wrong[0]]}"
        )


def check_table(ours: pl.DataFrame, theirs: Path, keys: Sequence[str], columns: Sequence[str], relative: float) -> None:
    left, right = aligned(ours, read(theirs), keys)
    for column in columns:
        check_close(f"{column} of {theirs.name}", numbers(left, column), numbers(right, column), relative)
