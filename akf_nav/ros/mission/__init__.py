"""mission: the worked example of docs/nav2.md. It undocks, mows a few lanes and returns.

Start with mission_node.py. route.py lays out the legs, and pose_watch.py says when the robot may
drive. nav2_controller.py has Nav2 drive a leg, and follower.py does so without Nav2.
"""
