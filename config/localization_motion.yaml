# Over localization.yaml, for heading:=motion: a robot with a gyro and wheels, but no compass.
# The EKF finds the heading by comparing the wheels' motion with that of the fixes.

/**/ekf_map:
  ros__parameters:
    # Only the yaw rate. The Imu's own yaw has an arbitrary zero, and drifts.
    imu0_config: [false, false, false,
                  false, false, false,
                  false, false, false,
                  false, false, true,
                  false, false, false]

/**/ekf_odom:
  ros__parameters:
    imu0_config: [false, false, false,
                  false, false, false,
                  false, false, false,
                  false, false, true,
                  false, false, false]
