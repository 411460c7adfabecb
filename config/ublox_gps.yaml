# For driver:=ublox_gps. It publishes RAWX and SFRBX from timing receivers (M8T, F9T), never an F9P.
/**/ublox_gps_node:
  ros__parameters:
    debug: 0
    device: /dev/ttyACM0
    frame_id: gps
    rate: 5.0  # Epochs a second. This driver insists on the decimal point.
    nav_rate: 1

    # The driver switches the computer's port to this rate before it talks to the receiver. So on a
    # UART it must be the receiver's present rate: from the factory, 38400 for an F9T and 9600 for
    # an M8T. Those are too slow for 5 Hz: use USB, or save a higher rate in the receiver first.
    uart1.baudrate: 38400

    tmode3: 0  # A rover. Unset, the driver aborts on a high-precision receiver.

    # The driver switches off every system that is not named. An M8T has no room for BeiDou too.
    gnss.gps: true
    gnss.galileo: true
    gnss.glonass: true
    gnss.qzss: true
    gnss.beidou: false

    publish.rxm.raw: true
    publish.rxm.sfrb: true
    publish.nav.pvt: true  # The receiver's own fix, for comparison.
