# robot_localization on akf_nav's fix, for localization.launch.py. See docs/robot_localization.md.
#
# The robot itself must provide:
#   - the transform from odom to base_link;
#   - the transform from base_link to the antenna's frame, gps, or the lever arm is ignored;
#   - an Imu with an absolute heading, since one antenna has none at rest.

/**/ekf_map:
  ros__parameters:
    frequency: 30.0
    two_d_mode: true  # For a ground robot. For height too, also fuse z from odom0.
    print_diagnostics: true

    # A GNSS position can jump, so it moves map to odom and never odom to base_link (REP 105).
    map_frame: map
    odom_frame: odom
    base_link_frame: base_link
    world_frame: map
    publish_tf: true

    # A fix is stamped with the instant it was measured, so apply it there and not on arrival.
    smooth_lagged_data: true
    history_length: 1.0

    # The rows of each mask: x y z, roll pitch yaw, their two rates, and the acceleration.
    # The fix, as navsat_transform turns it into a position of base_link in map.
    odom0: odometry/gps
    odom0_config: [true,  true,  false,
                   false, false, false,
                   false, false, false,
                   false, false, false,
                   false, false, false]
    odom0_differential: false
    odom0_queue_size: 10

    # The wheels: speed forwards, and none sideways.
    odom1: odom
    odom1_config: [false, false, false,
                   false, false, false,
                   true,  true,  false,
                   false, false, false,
                   false, false, false]
    odom1_queue_size: 10

    # The heading and its rate.
    imu0: imu
    imu0_config: [false, false, false,
                  false, false, true,
                  false, false, false,
                  false, false, true,
                  false, false, false]
    imu0_differential: false
    imu0_relative: false
    imu0_queue_size: 10

/**/navsat_transform:
  ros__parameters:
    frequency: 30.0  # Above the receiver's rate, since it passes on one fix a cycle at most.

    # The heading comes from the Imu, whose yaw must be zero facing east.
    use_odometry_yaw: false
    # Correct an offset or the declination in the Imu's driver: the EKF would not see these two.
    yaw_offset: 0.0
    magnetic_declination_radians: 0.0

    # The origin of map is where the first fix is. For the same origin on every run, set this to
    # true and add `datum: [latitude_deg, longitude_deg, 0.0]`. Never one without the other.
    wait_for_datum: false

    zero_altitude: true  # As two_d_mode.
    publish_filtered_gps: true
    broadcast_cartesian_transform: false
