"""ekf_helper: what localization.launch.py needs beside robot_localization's own nodes.

Start with helper_node.py. enu_link.py puts gps_enu into the map, and ekf_starter.py starts the
EKF once there is a heading. Both use map_frame.py and newest.py.
"""
