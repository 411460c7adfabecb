"""A run against a reference. Start with verdict.py, which holds the figures against limits.

comparison.py and output_differences.py compute those of docs/regression.md, and odometry_drift.py
those of the continuous track in docs/accuracy.md.
"""
