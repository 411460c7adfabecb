"""The node's parameters, without ROS. Start with parameter_file.py, which reads the YAML.

node_settings.py declares those that are not the filter's (estimation/settings.py).
caster_file.py reads the file that names an NTRIP caster.
"""
