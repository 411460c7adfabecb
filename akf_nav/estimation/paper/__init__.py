"""The filter of Lu et al. (2010) as printed. Start with uofc_filter.py.

adaptive_r_and_q.py has the paper's rule for R and Q (equation 19e), and those of its rivals.
"""
