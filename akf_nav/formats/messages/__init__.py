"""The messages that the node takes and a bag keeps. Start with recorded_messages.py.

None of them needs ROS.
"""
