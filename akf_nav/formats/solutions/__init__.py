"""Positions in files. Start with solution_csv.py, the format that `solve` and the node write.

exports.py writes other programs' formats, and track_reader.py reads runs and references.
anchor_reader.py turns any of those tracks into anchors.
"""
