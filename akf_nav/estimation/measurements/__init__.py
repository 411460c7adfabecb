"""From an Epoch to the input of a filter, in two stages.

selection.py mends faulty input, chooses signals and satellites, and linearises. preprocessing.py
then forms the residuals, weights them, and detects cycle slips and clock jumps.
"""
