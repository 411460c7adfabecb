"""player: publishes a recording on simulated time. Start with playback.py.

flow_control.py keeps it in step with the nodes. With --rosbag2, rosbag2_supervisor.py runs
`ros2 bag play` instead, as rosbag2_play.py sets it up, and delivery.py checks the outcome.
"""
