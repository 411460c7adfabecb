"""simulated_mower: a robot for those who have none. See docs/nav2.md.

mower_node.py puts simulation/mower.py on topics, and velocity_commands.py reads cmd_vel.
"""
