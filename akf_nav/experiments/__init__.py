"""The two experiments of the paper, for `akf-nav reproduce`.

trials.py runs and scores them, and plots.py draws the paper's five figures.
"""
