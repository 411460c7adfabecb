import numpy as np
import pytest
from scipy.integrate import solve_ivp

from akf_nav.gnss.ephemeris import GlonassEphemeris
from akf_nav.gnss.glonass import glonass_states

ORBIT = GlonassEphemeris(
    satellite=301, channel=1, toe_s=0.0, transmitted_s=None, health=0,
    clock_bias_s=0.0, clock_rate_sps=0.0, position_m=(7.0e6, -12.2e6, 21.28e6),
    velocity_mps=(780.0, 2800.0, 1350.0), acceleration_mps2=(2e-6, -1e-6, 3e-6),
)  # fmt: skip


def icd_rates(_, state):
    """GLONASS ICD 5.1, A.3.1.2, one axis at a time."""
    x, y, z, vx, vy, vz = state
    gm, turn, r = 3.986004418e14, 7.292115e-5, np.linalg.norm(state[:3])
    central, oblate = gm / r**3, 1.5 * 1.0826257e-3 * gm * 6_378_136.0**2 / r**5
    ax = -central * x - oblate * x * (1 - 5 * z**2 / r**2) + turn**2 * x + 2 * turn * vy
    ay = -central * y - oblate * y * (1 - 5 * z**2 / r**2) + turn**2 * y - 2 * turn * vx
    az = -central * z - oblate * z * (3 - 5 * z**2 / r**2)
    return vx, vy, vz, *np.add([ax, ay, az], ORBIT.acceleration_mps2)


@pytest.mark.parametrize("span_s", [-1800.0, -1.0, 900.0, 1800.0])
def test_the_orbit_is_integrated_to_a_millimetre(span_s):
    start = [*ORBIT.position_m, *ORBIT.velocity_mps]
    exact = solve_ivp(icd_rates, (0, span_s), start, "DOP853", rtol=1e-13, atol=1e-9)
    ours_m = glonass_states([ORBIT], np.array([[span_s]]))[0, 0, :3]
    assert np.linalg.norm(ours_m - exact.y[:3, -1]) < 0.001
