"""Trajectories, a sky and a simulated F9P. Nothing in here is real data."""
