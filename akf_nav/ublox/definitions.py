"""The drivers' ROS messages, as field lists.

Names, types and order decide a message's type hash, so these talk to the drivers' own packages.
Only the standard library may be imported here: the ROS environment is generated from this file.
"""

_FIELDS = {
    "ublox_msgs/msg/RxmRAWX": """
        float64 rcv_tow, uint16 week, int8 leap_s, uint8 num_meas, uint8 rec_stat, uint8 version,
        uint8[2] reserved1, ublox_msgs/RxmRAWXMeas[] meas""",
    # In this message and the next, reserved0 holds the receiver's sigId.
    "ublox_msgs/msg/RxmRAWXMeas": """
        float64 pr_mes, float64 cp_mes, float32 do_mes, uint8 gnss_id, uint8 sv_id, uint8 reserved0,
        uint8 freq_id, uint16 locktime, int8 cno, uint8 pr_stdev, uint8 cp_stdev, uint8 do_stdev,
        uint8 trk_stat, uint8 reserved1""",
    "ublox_msgs/msg/RxmSFRBX": """
        uint8 gnss_id, uint8 sv_id, uint8 reserved0, uint8 freq_id, uint8 num_words, uint8 chn,
        uint8 version, uint8 reserved1, uint32[] dwrd""",
    "ublox_msgs/msg/NavPVT": """
        uint32 i_tow, uint16 year, uint8 month, uint8 day, uint8 hour, uint8 min, uint8 sec,
        uint8 valid, uint32 t_acc, int32 nano, uint8 fix_type, uint8 flags, uint8 flags2,
        uint8 num_sv, int32 lon, int32 lat, int32 height, int32 h_msl, uint32 h_acc, uint32 v_acc,
        int32 vel_n, int32 vel_e, int32 vel_d, int32 g_speed, int32 heading, uint32 s_acc,
        uint32 head_acc, uint16 p_dop, uint8[6] reserved1, int32 head_veh, int16 mag_dec,
        uint16 mag_acc""",
    "ublox_ubx_msgs/msg/UBXRxmRawx": """
        std_msgs/Header header, float64 rcv_tow, uint16 week, int8 leap_s, uint8 num_meas,
        ublox_ubx_msgs/RecStat rec_stat, uint8 version, ublox_ubx_msgs/RawxData[] rawx_data""",
    "ublox_ubx_msgs/msg/RecStat": "bool leap_sec, bool clk_reset",
    "ublox_ubx_msgs/msg/RawxData": """
        float64 pr_mes, float64 cp_mes, float32 do_mes, uint8 gnss_id, uint8 sv_id, uint8 sig_id,
        uint8 freq_id, uint16 locktime, uint8 c_no, uint8 pr_stdev, uint8 cp_stdev, uint8 do_stdev,
        ublox_ubx_msgs/TrkStat trk_stat""",
    "ublox_ubx_msgs/msg/TrkStat": "bool pr_valid, bool cp_valid, bool half_cyc, bool sub_half_cyc",
    "ublox_ubx_msgs/msg/UBXRxmSfrbx": """
        std_msgs/Header header, uint8 gnss_id, uint8 sv_id, uint8 sig_id, uint8 freq_id,
        uint8 num_words, uint8 chn, uint8 version, uint32[] dwrd""",
    "ublox_ubx_msgs/msg/UBXNavPVT": """
        std_msgs/Header header, uint32 itow, uint16 year, uint8 month, uint8 day, uint8 hour,
        uint8 min, uint8 sec, bool valid_date, bool valid_time, bool fully_resolved, bool valid_mag,
        uint32 t_acc, int32 nano, ublox_ubx_msgs/GpsFix gps_fix, bool gnss_fix_ok, bool diff_soln,
        ublox_ubx_msgs/PSMPVT psm, bool head_veh_valid, ublox_ubx_msgs/CarrSoln carr_soln,
        bool confirmed_avail, bool confirmed_date, bool confirmed_time, uint8 num_sv, int32 lon,
        int32 lat, int32 height, int32 hmsl, uint32 h_acc, uint32 v_acc, int32 vel_n, int32 vel_e,
        int32 vel_d, int32 g_speed, int32 head_mot, uint32 s_acc, uint32 head_acc, uint16 p_dop,
        bool invalid_llh, int32 head_veh, int16 mag_dec, uint16 mag_acc""",
    "ublox_ubx_msgs/msg/GpsFix": "uint8 fix_type",
    "ublox_ubx_msgs/msg/PSMPVT": "uint8 state",
    "ublox_ubx_msgs/msg/CarrSoln": "uint8 status",
}

# Type name to the text of its .msg file.
DEFINITIONS = {
    name: "".join(f"{field.strip()}\n" for field in fields.split(","))
    for name, fields in _FIELDS.items()
}
