"""From an Epoch to the input of a filter. Start with preprocessing.py.

The Navigator first chooses signals, linearises and chooses satellites. Preprocessing then forms
residuals, weights them (weights.py, adaptive_r.py) and detects cycle slips.
"""
