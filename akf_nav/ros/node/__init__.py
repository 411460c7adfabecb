"""akf_nav_node: raw measurements in, NavSatFix and Odometry out. Start with navigation_node.py.

A message passes through input_queue.py, pipeline.py and outputs.py. beat.py says when the queues
are emptied. state_keeper.py keeps the node over a restart, and health.py and diagnostics.py say how
it is doing.
"""
