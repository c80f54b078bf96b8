"""The 2.5% and 97.5% gamma quantiles of a file of doubles, printing the seconds they took: SHAPES OUTPUT."""

import sys
import time

import numpy as np
from scipy.special import gammaincinv

shapes = np.fromfile(sys.argv[1], "<f8")
start = time.perf_counter()
quantiles = gammaincinv(shapes, [[0.025], [0.975]])
print(time.perf_counter() - start)
quantiles.astype("<f8").tofile(sys.argv[2])
