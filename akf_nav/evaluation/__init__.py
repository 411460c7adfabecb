"""A run against a reference.

comparison.py computes the figures of docs/cli.md, for `akf-nav compare`, the benchmarks and
the accuracy tests. odometry_drift.py computes those of the continuous track in docs/accuracy.md.
"""
