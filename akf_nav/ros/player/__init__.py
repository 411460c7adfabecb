"""player: publishes a recording on simulated time. Start with playback.py.

flow_control.py keeps it in step with the nodes. rosbag2_play.py sets up `ros2 bag play` instead.
"""
