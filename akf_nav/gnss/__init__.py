"""GNSS concepts and models, independent of any receiver or file. Start with epoch.py.

signals.py and time.py define the numbering and the time scale. orbits.py gives satellite states
from broadcast or precise data, with the corrections of ssr.py, and line_of_sight.py the range that
they predict.
"""
