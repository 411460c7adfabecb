"""Ephemerides from the navigation messages in SFRBX. Start with collector.py.

Each system has a decoder of its own. bits.py, checks.py and parts.py hold what they share,
and signal_delays.py reads the group delays in CNAV and B-CNAV.
"""
