"""From an Epoch to the input of a filter. Start with preprocessing.py.

The Navigator first mends faulty input (duplicate_signals.py, carrier_check.py), chooses signals,
removes large receiver biases, linearises and chooses satellites. Preprocessing then forms
residuals, weights them (weights.py, adaptive_r.py) and detects cycle slips.
"""
