"""The u-blox protocol. Start with decoder.py, which turns messages into epochs and ephemerides.

frames.py and messages.py parse the bytes, navigation/ decodes SFRBX, configuration.py builds
commands, and drivers.py converts to and from the ROS drivers' messages.
"""
