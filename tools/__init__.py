"""What the commands of `run.py` do, and what tests and benchmarks share."""
