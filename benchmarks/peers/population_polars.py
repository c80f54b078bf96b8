"""Populations by state, sex and five-year age group, with errors from 80 replicate weights: MICRODATA OUTPUT."""

import sys

import polars as pl

input_path, output_path = sys.argv[1:]
replicates = [f"pwgtp{number}" for number in range(1, 81)]
ages = [*(f"{start}-{start + 4}" for start in range(0, 85, 5)), "85+"]
schema = pl.Schema({"state": pl.Categorical(), **dict.fromkeys(["sex", "age", "pwgtp", *replicates], pl.Int32())})

totals = (
    pl.scan_csv(input_path, schema=schema)
    .with_columns((pl.col("age") // 5).clip(upper_bound=len(ages) - 1))
    .group_by("state", "sex", "age")
    .sum()
    .collect(engine="streaming")
)
squares = pl.sum_horizontal((pl.col(replicates) - pl.col("pwgtp")).cast(pl.Float64) ** 2)
totals.select(
    "state",
    "sex",
    age=pl.lit(pl.Series(ages)).gather(pl.col("age")),
    population="pwgtp",
    population_se=(4 / 80 * squares).sqrt(),
).write_csv(output_path)
