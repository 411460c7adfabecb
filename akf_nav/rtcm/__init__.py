"""RTCM 3, as far as it carries orbit and clock corrections. Start with ssr.py, which decodes them.

frames.py picks the messages out of the bytes, and ntrip.py fetches the bytes from a caster.
"""
