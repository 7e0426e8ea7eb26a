"""Measurements of speed and memory. docs/performance.md has the commands and the results."""

import os

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[_name] = "1"  # before numpy loads, and for every process that we start
