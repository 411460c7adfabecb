"""The ROS 2 executables. Nothing else in the package imports rclpy.

node/                 akf_nav_node, which runs the filter
receiver/             ubx_receiver, the driver
corrections_client/   corrections_client, which fetches corrections from a caster
player/               player, which replays a recording
navsat_datum/         navsat_datum, which gives robot_localization its origin
odometry_transform/   odometry_transform, which fits the continuous odometry to its odom frame
ekf_helper/           ekf_helper, which starts that EKF, and links its map to ours
simulated_mower/      simulated_mower, a robot for those who have none
mission/              mission, the example that drives it

Start with executable.py, their shared main loop. inbox.py and outlet.py keep their topics cheap.
launching.py serves the launch files.
"""

import os

# Set before numpy loads. The matrices are so small that BLAS threads only waste CPU time.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
