"""Files in and out. Start with recording/, which reads any mix of inputs as one recording.

Each subpackage imports only from those above it:

files/        opens, reads and writes a file, whatever it holds
parameters/   the node's parameter file
rinex/        RINEX observations and navigation data
precise/      SP3, CLK and ANTEX
state/        the state file and the ephemeris cache
messages/     the messages that the node takes and a bag keeps
bags/         ROS 1 and ROS 2 bags
recording/    tells the inputs apart, and merges them
solutions/    the solution CSV, exports, and reference tracks
run/          the anchors, wheels and state that are given beside a recording
"""
