"""Timings beside peers. Run ``python -m benchmarks --help`` from the top of the checkout."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy is loaded
