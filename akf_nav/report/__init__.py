"""The HTML page of `akf-nav report`. Start with page.py.

summary.py reduces a run to a bounded sample, from which the chart modules draw.
"""
