# Over localization_motion.yaml, for heading:=gnss: the yaw comes from akf_nav's ~/heading.

/**/ekf_map:
  ros__parameters:
    imu1: heading
    imu1_config: [false, false, false,
                  false, false, true,
                  false, false, false,
                  false, false, false,
                  false, false, false]
    imu1_queue_size: 10

/**/ekf_odom:
  ros__parameters:
    imu1: heading
    imu1_config: [false, false, false,
                  false, false, true,
                  false, false, false,
                  false, false, false,
                  false, false, false]
    imu1_queue_size: 10
