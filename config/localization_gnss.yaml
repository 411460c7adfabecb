# Over localization_motion.yaml, for heading:=gnss: the yaw comes from akf_nav's ~/heading.
# That comes only at each epoch, and there may be no gyro, so the wheels' yaw rate is fused too.

/**/ekf_map:
  ros__parameters:
    disabled_at_startup: true  # ekf_helper enables it once there is a heading.
    odom1_config: [false, false, false,
                   false, false, false,
                   true,  true,  false,
                   false, false, true,
                   false, false, false]
    imu1: heading
    imu1_config: [false, false, false,
                  false, false, true,
                  false, false, false,
                  false, false, false,
                  false, false, false]
    imu1_queue_size: 10

/**/ekf_odom:
  ros__parameters:
    odom1_config: [false, false, false,
                   false, false, false,
                   true,  true,  false,
                   false, false, true,
                   false, false, false]
    imu1: heading
    imu1_config: [false, false, false,
                  false, false, true,
                  false, false, false,
                  false, false, false,
                  false, false, false]
    imu1_queue_size: 10
