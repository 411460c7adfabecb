"""The ROS 2 nodes. Nothing else in the package imports rclpy."""

import os

# Before numpy loads. On matrices this small, BLAS threads only take cores from the robot.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
