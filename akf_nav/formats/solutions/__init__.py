"""Positions in files. Start with solution_csv.py, the format that `solve` and the node write.

exports.py writes other programs' formats, and track_reader.py reads runs and references.
Those of a receiver are in receiver_track.py and nmea_reader.py.
anchor_reader.py turns any of those tracks into anchors.
"""
