# For `ros2 bag record --qos-profile-overrides-path`. See docs/replay.md.
# SFRBX comes in bursts of fifty and more, and the recorder's own queue of 10 loses part of each.
# Each name must be the topic's full name: put your namespace in front.
/rxmraw: {history: keep_last, depth: 5000, reliability: reliable}
/rxmsfrb: {history: keep_last, depth: 5000, reliability: reliable}
/navpvt: {history: keep_last, depth: 5000, reliability: reliable}
/ubx_rxm_rawx: {history: keep_last, depth: 5000, reliability: reliable}
/ubx_rxm_sfrbx: {history: keep_last, depth: 5000, reliability: reliable}
/ubx_nav_pvt: {history: keep_last, depth: 5000, reliability: reliable}
/akf_nav/anchor/gps_time: {history: keep_last, depth: 5000, reliability: reliable}
/akf_nav/initialpose/gps_time: {history: keep_last, depth: 5000, reliability: reliable}
/akf_nav/wheels/gps_time: {history: keep_last, depth: 5000, reliability: reliable}
/akf_nav/corrections/gps_time: {history: keep_last, depth: 5000, reliability: reliable}
/akf_nav/starting_state: {history: keep_last, depth: 5000, reliability: reliable, durability: transient_local}
