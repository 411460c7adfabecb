"""Anchors: known positions of the antenna, such as a dock or an RTK fix. Start with anchoring.py.

anchor.py and home.py are the input. recent_track.py carries an anchor from its own instant to the
current epoch, and anchor_gate.py accepts or refuses it.
The Kalman update is in akf/anchor_states.py.
"""
