"""Field lists of the other message types that have no wheel. ROS itself provides the real ones."""

# Type name to the text of its .msg file, as in akf_nav/ublox/definitions.py.
EXTRA_DEFINITIONS = {
    "nmea_msgs/msg/Sentence": "std_msgs/Header header\nstring sentence\n",
    "rtcm_msgs/msg/Message": "std_msgs/Header header\nuint8[] message\n",
    "tf2_msgs/msg/TFMessage": "geometry_msgs/TransformStamped[] transforms\n",
}
