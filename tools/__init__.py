"""What `run.py build` and `run.py html` do, and what tests and benchmarks share."""
