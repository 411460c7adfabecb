"""The tuned numbers that several models share. The others are in each model's own `Tuning`.

Each has its source beside it: a statistic, a measurement, or else a judgement.
"""


class Vehicle:
    """What a robot, a walker or a car can do."""

    nominal_m2ps3 = 1.0  # The density of its acceleration, taken as white.
    hardest_mps2 = 30.0
    fastest_mps = 50.0
    fastest_radps = 10.0
    at_rest_mps = 0.03


class Outage:
    longest_s = 330.0  # Five minutes, and the time to lock again.
    repair_within_s = 120.0  # Then a cycle slip is given up.
    fewest_locked = 7  # Satellites. With fewer, the phases cannot check each other,
    amply_locked = 14  # and with so many, no one of them can move the position far.


class Validation:
    window_s = 10.0  # Of a provisional update. A fault that is over at once is shown as long.
    chi_square = 16.0  # Up to three degrees of freedom: p = 0.001.
    disputed_share = 0.25  # With more of the codes rejected, the filter may be what is wrong.
