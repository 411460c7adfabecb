"""Anchors: known positions of the antenna, such as a dock or an RTK fix. Start with anchoring.py.

recent_track.py carries an anchor from its own instant to the current epoch, and anchor_gate.py
accepts or refuses it. Its rows are in akf/anchor_model.py.
"""
