"""A simulated F9P, for the demo and the tests. Start with receiver.py. None of it is real data.

trajectories.py moves the antenna, sky.py the satellites, and encoders.py writes their messages.
obstructions.py and roof_edges.py take the sky away, also from a real recording.
mower.py can be steered: drive_train.py moves it, and garden.py and tracking_loops.py shade it.
corrections.py is the SSR stream that goes with the ephemerides.

What is modelled:
- GPS on L1 and L2C, Galileo on E1 and E5b, and BeiDou on B1I and B2I. The satellites rise and set.
- LNAV, I/NAV and D1 on their real schedules. Each ephemeris is decimetres off the true orbit and
  clock, and its error is correlated with that of the one before.
- Light time, the Earth's rotation and tide, and relativity; but no wind-up.
- A wet delay that varies over the day, and an ionosphere with a daily cycle, gradients and a
  travelling wave, which the broadcast model fits only roughly.
- Group delays, code biases and receiver delays; white noise, and slow multipath on the code.
- A receiver clock that drifts, with time tags whole milliseconds off round times, as an F9P's are.
"""
