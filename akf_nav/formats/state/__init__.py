"""What is kept over a restart: state_file.py, and the older ephemeris_cache.py."""
