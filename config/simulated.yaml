# akf_nav's parameters for the simulated mower of driver:=simulated. See docs/nav2.md.
/**/akf_nav:
  ros__parameters:
    datum: [47.2851, 8.5658, 550.0]  # The ground under base_link, on the dock.
    home: [47.2851, 8.565797356, 550.4]  # The antenna there.
    home_heading_deg: 270.0
    publish_map_tf: true
    require_anchor: true
    precise_sigma_m: 0.2  # On wheels that are not yet calibrated, the sigma starts at 0.12 m.
