"""Files in and out. Start with recording.py, which reads any mix of inputs as one recording.

rinex/        RINEX observations and navigation data
precise/      SP3, CLK and ANTEX
bags/         ROS 1 and ROS 2 bags
solutions/    the solution CSV, exports, and reference tracks
parameters/   the node's parameter file

kinds.py tells files apart, source.py opens them, and inventory.py notes what has been read.
overlap.py refuses the files of two receivers. anchor_sources.py and wheel_sources.py add what the
user gives beside the recording.
"""
