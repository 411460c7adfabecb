"""RINEX 2, 3 and 4. Start with observations.py or navigation.py.

header.py also serves clock files. observation_types.py maps a file's types to our signals, and
epoch_records.py splits an epoch into its satellites. navigation_records.py splits a navigation file
into its records, and kepler_records.py reads those that hold Keplerian elements.
"""
