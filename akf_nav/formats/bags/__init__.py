"""ROS bags, without ROS. Start with reader.py or writer.py.

files.py finds a bag's storage files, storage.py opens one, salvage.py reads a damaged one, and
topics.py picks one receiver's topics. robot_topics.py picks the robot's, and wheel_topic.py dates
its Odometry.
"""
