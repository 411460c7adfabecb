"""Anchors: known positions of the antenna, such as a dock or an RTK fix. Start with anchoring.py.

recent_track.py carries an anchor from its own instant to the current epoch, and anchor_gate.py
accepts or refuses it. anchor_history.py finds a wrong clock or a drift, and dispute.py widens
the covariance while anchors are refused. An anchor's rows are in akf/anchor_model.py.
"""
