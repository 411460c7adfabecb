"""akf_nav_node: raw measurements in, NavSatFix and Odometry out. Start with navigation_node.py.

A message passes through input_queue.py, pipeline.py and output_messages.py. beat.py says when the
queues are emptied. health.py and diagnostics.py say how the node is doing.
"""
