"""One module for each job: `prepare(bench)` makes its inputs, and `run(bench, inputs)` measures and checks."""
