"""A run against a reference. comparison.py computes the figures of docs/regression.md.

`akf-nav compare`, the benchmarks and the accuracy tests all use it.
"""
