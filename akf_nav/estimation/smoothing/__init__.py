"""The fixed-interval smoother over the akf filter. Start with smoother.py.

adjoint.py is the mathematics (Bryson-Frazier). recorded_filter.py cuts the forward run into
segments that can be run again, and spill.py keeps those in a temporary file. smoothed_track.py
makes the solutions.
"""
