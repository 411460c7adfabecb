# For driver:=ublox_dgnss, version 0.7.3 or later: earlier ones publish no SFRBX.
# Under /**, the only wildcard that launch applies to a component in every distribution.
/**:
  ros__parameters:
    DEVICE_FAMILY: F9P  # Or F9R, X20P.
    FRAME_ID: gps
    CFG_RATE_MEAS: 200  # Milliseconds between epochs.
    CFG_RATE_NAV: 1
    CFG_USBOUTPROT_NMEA: false

    # Each message at every epoch.
    CFG_MSGOUT_UBX_RXM_RAWX_USB: 1
    CFG_MSGOUT_UBX_RXM_SFRBX_USB: 1
    CFG_MSGOUT_UBX_NAV_PVT_USB: 1  # The receiver's own fix, for comparison.
