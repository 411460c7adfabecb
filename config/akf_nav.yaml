# Every parameter of akf_nav_node and ubx_receiver, at its default. Copy what you change into a file
# of your own, and pass that as params_file:= or to `akf-nav solve --config`.
# The /**/ before a name makes it hold in any namespace.

/**/akf_nav:
  ros__parameters:
    # ---- Anchors; see docs/dock.md and docs/rtk.md

    # topic takes anchors from ~/anchor and the dock. receiver also takes each RTK position
    # of the receiver; receiver.launch.py rtk:=true sets that.
    anchor_source: topic

    # How far the anchors' frame may lie from the satellites', as a sigma for each axis. A national
    # datum or a base that surveyed itself is a metre or two off.
    anchor_frame_sigma_m: 1.0

    # true gives no fix until the position is in the anchors' frame, by an anchor or a saved state.
    require_anchor: false

    # Where the antenna is on the dock: latitude and longitude in degrees, and
    # ellipsoidal height in metres, each with a decimal point.
    # home: [51.7588, -1.2564, 111.0]

    # How closely the antenna returns to home, as a sigma for each axis.
    home_sigma_m: 0.03

    # ---- Wheels; see docs/wheels.md

    # The antenna's x, y and z in base_link, each with a decimal point. Unset, /tf_static gives it.
    # antenna_offset_m: [-0.2, 0.0, 0.6]

    # The robot's heading at home, in degrees clockwise from north. The dock then sets it too.
    # home_heading_deg: 90.0

    # true broadcasts the transform from map to odom, for a robot that runs no EKF.
    publish_map_tf: false

    # ---- Output

    # The antenna's frame: frame_id of the fix, and child_frame_id of the odometry.
    frame_id: gps

    # The east-north-up frame about the datum: frame_id of the odometry and the velocity.
    odometry_frame_id: gps_enu

    # The frame of ~/odometry/continuous. It starts as the frame above, and drifts from it slowly.
    continuous_frame_id: gps_odom

    # true broadcasts the continuous pose from continuous_frame_id to frame_id. Only for a robot or
    # a viewer in which nothing else gives frame_id a parent.
    publish_tf: false

    # The odometry's origin: latitude and longitude in degrees, and ellipsoidal height in metres,
    # each with a decimal point. Unset, it is the first fix.
    # datum: [51.7588, -1.2564, 111.0]

    # true keeps the east-up and north-up terms in the published covariances. They make
    # robot_localization diverge in two_d_mode. The CSV always has them.
    full_covariance: false

    # ros stamps the measurement instant on the ROS clock. gnss stamps it in UTC from the receiver,
    # which is better only if the computer's clock is synchronised.
    stamp_source: ros

    # A file that keeps the ephemerides over a restart, for a position within two epochs.
    # receiver.launch.py sets it from its own argument, and replay.launch.py turns it off.
    ephemeris_cache: ""

    # A file that keeps the filter's state, the heading and home over a restart; see docs/nav2.md.
    # receiver.launch.py sets it from its own argument, and replay.launch.py turns it off.
    state_file: ""

    # While the horizontal sigma is under this, the fix has the status GBAS_FIX, as from RTK.
    # Over it, ~/ready is false.
    # precise_sigma_m: 0.1

    # A solution CSV to write, as `akf-nav solve` does. A new run replaces it, and one that
    # follows the last within an hour appends. While the disk is full, its rows wait in memory.
    output: ""

    # ---- The filter

    # true if the antenna never moves, as in a survey. The position then keeps improving.
    static: false

    # The systems to use, of those that the receiver tracks.
    systems: [gps, galileo, beidou, glonass, qzss]

    # Satellites below this elevation are left out. 0 to 60.
    elevation_mask_deg: 10.0

    # Signals weaker than this are left out. 0 to 50.
    cn0_mask_dbhz: 20.0

    # The most satellites to use at once, the most useful first. A step's time grows with it,
    # whereas accuracy gains little beyond 20. 5 to 200.
    max_satellites: 20

    # The status turns to fix under this horizontal sigma, and back to coarse over 1.5 times it.
    # Lower it to keep a rough first fix from becoming the origin of a map.
    fix_sigma_m: 6.0

    # ---- Input

    # ublox_msgs, on rxmraw and rxmsfrb; or, from the ublox_dgnss driver, ublox_ubx_msgs on
    # ubx_rxm_rawx and ubx_rxm_sfrbx. receiver.launch.py sets it to suit its driver.
    input_messages: ublox_msgs

    # reliable, or best_effort for a publisher that offers no more. That may lose messages.
    input_reliability: reliable

    # How many messages of each input topic can wait. Topics other than RAWX get at least 400.
    input_depth: 1000

    # ---- For study; see docs/algorithm.md

    # akf is for use. paper is Lu et al. (2010) as printed; rae, iae, fading and classic are the
    # methods that they compare it with.
    filter: akf

    # C of equation 10b: the least weight that the old variance keeps. Higher adapts more slowly.
    fading_floor: 0.9

    # The code variances of two bands: equal halves of D{B2}, or separate by equation 11.
    band_variances: equal

    # Estimate the code noise (equations 7 to 12).
    adaptive_r: true

    # Estimate the process noise (equation 19e).
    adaptive_q: true

    # In akf, estimate each satellite's orbit and clock error.
    range_error: true

    # In akf, repair cycle slips as integers.
    slip_repair: true

    # In akf with range_error, use orbit and clock corrections: RTCM 3 SSR on ~/corrections, and
    # Galileo HAS in SFRBX.
    use_corrections: true

/**/ubx_receiver:
  ros__parameters:
    # A serial port, or socket://HOST:PORT. A name in /dev/serial/by-id survives replugging.
    device: /dev/ttyACM0

    # Set the receiver up, in its RAM only. If false, nothing is sent to it but, with rtk,
    # the corrections.
    configure: true

    # Epochs a second, 0.1 to 25. With four systems, an F9P manages 5 to 9.
    rate: 5.0

    # The baud rate to try first, and to switch the receiver's UART to. 0 keeps the one found.
    baud: 0

    # The receiver's port at the other end of the cable: usb, uart1 or uart2. auto asks it.
    port: auto

    # Turn off NMEA and UBX output on the receiver's other ports, which share its output buffer.
    # false if something else, such as an autopilot, reads one of them.
    quiet_other_ports: true

    # true lets an L1/L5 receiver use GPS L5, which it ignores while that signal is flagged as
    # pre-operational. The health of L1 then stands for both.
    ignore_gps_l5_health: false

    # true if corrections are expected on the topic rtcm. The driver then enables RTCM 3 input on
    # its port, and warns while there is no RTK fix. receiver.launch.py rtk:=true sets it.
    rtk: false

    # Open the port only once RAWX and SFRBX have this many subscribers, or after 30 s.
    # receiver.launch.py sets it, so that neither the node nor a bag lacks a message.
    wait_for_subscribers: 0

    # The antenna's frame, for the receiver's own fix on ~/fix.
    frame_id: gps

    # A .ubx file to append all of the receiver's bytes to. Empty for none.
    log_file: ""
