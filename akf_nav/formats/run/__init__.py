"""What is given beside a recording: anchors, wheels and a state, each with its source.

run_checks.py warns about what a run shows to be wrong with its inputs.
"""
