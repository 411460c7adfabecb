"""The robot's own odometry: a heading from one antenna, and a way through a roof.

Start with wheel_fusion.py. wheel_track.py gives the odometry's pose at any instant,
odometry_filter.py calibrates it against the phase, and wheel_check.py and conventions.py decide
how far to trust it. dead_reckoner.py carries the antenna's place on it, and carried_anchor.py an
anchor. given_heading.py and saved_pose.py give a heading before any is measured. What the wheels
tell the akf filter is in akf/wheel_model.py.
"""
