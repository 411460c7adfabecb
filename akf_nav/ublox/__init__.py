"""The u-blox protocol: frames, messages, and what they decode to."""
