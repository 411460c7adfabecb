# Nav2's controller server for the mower of mower.launch.py. See docs/nav2.md.
# The mission lays out its own lanes, so there is no planner and no global costmap.

/**/controller_server:
  ros__parameters:
    controller_frequency: 20.0
    odom_topic: odom  # The wheels'. The twist of akf_nav/odometry is the antenna's.

    # An error of the fix adds to this tolerance, unseen by Nav2.
    goal_checker_plugins: [goal_checker]
    goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      xy_goal_tolerance: 0.03
      yaw_goal_tolerance: 3.15  # Any, since the next leg begins with a turn.

    # Humble's pure pursuit cannot both reverse and turn on the spot, so there are two.
    controller_plugins: [FollowPath, Reverse]
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.5
      lookahead_dist: 0.5
      rotate_to_heading_min_angle: 0.2  # Otherwise each lane begins with a curve.
      rotate_to_heading_angular_vel: 0.8
      transform_tolerance: 0.3
    Reverse:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.5
      lookahead_dist: 0.5
      allow_reversing: true
      use_rotate_to_heading: false
      transform_tolerance: 0.3

/**/local_costmap:
  ros__parameters:
    # Not map, which jumps at an anchor, and which may come later than the 60 s of
    # initial_transform_timeout.
    global_frame: odom
    robot_base_frame: base_link
    rolling_window: true
    width: 4
    height: 4
    resolution: 0.1
    robot_radius: 0.3
    plugins: [inflation_layer]  # Add an obstacle layer for your robot's sensors.
    inflation_layer:
      plugin: nav2_costmap_2d::InflationLayer

/**/lifecycle_manager:
  ros__parameters:
    autostart: true
    node_names: [controller_server]
