"""Precise products: orbits in sp3.py, clocks in clk.py and satellite antennas in antex.py.

These only read. gnss/precise.py interpolates what they return.
"""
