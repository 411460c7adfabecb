"""What is kept over a restart: state_file.py, and the older ephemeris_cache.py.

Both own their names. A stored key, code or number never comes from Python's, so the code is free to
change; test/released holds what each release wrote. ephemeris_entries.py and tracking_members.py
have the larger tables, and stored_values.py checks each value as it is read.
"""
