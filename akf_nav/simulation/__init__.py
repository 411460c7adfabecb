"""A simulated F9P, for the demo and the tests. Start with receiver.py. None of it is real data.

trajectories.py moves the antenna, sky.py the satellites, and encoders.py writes their messages.
obstructions.py and roof_edges.py take the sky away, also from a real recording.
mower.py can be steered: drive_train.py moves it, and garden.py and tracking_loops.py shade it.
corrections.py is the SSR stream that goes with the ephemerides.
"""
