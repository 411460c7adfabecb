"""From a filter's state to the published track. Start with status_gate.py.

The gate decides between `fix` and `coarse`, and slewing.py keeps the fix free of steps.
odometer.py sums the movements into the continuous odometry.
"""
