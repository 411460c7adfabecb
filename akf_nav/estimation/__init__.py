"""The Kalman filters, and the Navigator that runs them. Start with navigator.py.

measurements/   from an Epoch to a filter's input: selection, weights, cycle slips, adaptive R
akf/            the default filter: uncombined PPP with float ambiguities
paper/          the filter of Lu et al. (2010) as printed, and its rivals
anchors/        known positions of the antenna, and which of them to believe
wheels/         the robot's own odometry, for a heading and a way through a roof
smoothing/      the backward pass, for recordings
track/          from the filter's state to what is published

Both filters implement filter_interface.py, and share kalman.py and screening.py.
Each model has its tuned numbers in a record `Tuning`; those that several share are in tuning.py.
"""
