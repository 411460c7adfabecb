"""odometry_transform: the continuous odometry as a position of base_link in an EKF's odom frame.

It is to the continuous odometry what robot_localization's navsat_transform is to the fix. Start
with transform_node.py. alignment.py has the geometry, and static_frames.py finds the lever arm.
"""
