"""Base-free GNSS navigation from raw u-blox measurements."""
