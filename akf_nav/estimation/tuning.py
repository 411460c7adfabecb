"""Every tuned constant, with its source: a statistic, a measurement, or else a judgement.

The code looks each up as it runs, so an ablation is a change to this table. Each system's
orbit, clock and bias errors are in measurements/signal_in_space.py.
"""

# A priori noise: a constant sigma, one that grows to the horizon, and one that grows as C/N0 falls.
CODE_SIGMAS_M = 0.1, 0.1, 0.33
PHASE_SIGMAS_M = 0.002, 0.0015, 0.0015
RATE_SIGMAS_MPS = 0.01, 0.005, 0.02
STRONG_DBHZ = 45.0  # The C/N0 at which the last of each holds.
CODE_SCALE_BY_SYSTEM = 1.0, 0.8, 1.0, 2.0, 1.0  # For its chip rate and shape.
STATED_RATE_SHARE = 0.3  # Measured: u-blox overstates its Doppler noise about threefold.
PHASE_SIGMA_PER_CODE = 0.01  # What disturbs the code disturbs the phase too.

# Adaptive R, equations 7 to 11.
CODE_FLOOR_M = 0.1  # Keeps R positive: (9c) can decay to zero and (11) can go negative.
LARGEST_SAMPLE_SIGMAS = 5.0  # Limits the effect of a cycle slip or an outlier.
IONOSPHERE_STEADY_S = 60.0  # The memory of code minus phase, which the ionosphere moves.

# Multipath, which is correlated in time.
CODE_CORRELATION_S = 20.0  # Of the quick part, and of the receiver's own smoothing.
CODE_EVERY_S = 3.1  # At most. It stays correlated for much longer.
FEWEST_LOCKED = 7  # Satellites. With fewer, the screening of the phase needs the code's help.
SLOW_MULTIPATH_S = 400.0
SLOW_MULTIPATH_SHARE = 0.6  # Its sigma, over that of the code's correlated error.
CORRELATION_SAMPLES = 300  # The memory of the estimate of the correlated share.
WHITE_NOISE_GAIN = 1.6  # (10b) favours large samples, so it overstates white noise by this much.

# Reflections, whose Doppler errs in proportion to the antenna's speed.
REFLECTED_RATE_SHARE = 0.1  # Of the speed.
REFLECTED_RATE_MPS = 0.5  # A residual beyond the noise of even a weak signal.
REFLECTED_SHARES = 0.05, 0.15  # Of such residuals: where the weight begins to fall, and ends.
REFLECTED_MEMORY_S = 30.0

# Trees, which bend the phase and make its C/N0 flutter. Measured under a forest's canopy.
FLUTTER_MEMORIES_S = 5.0, 60.0  # Flutter is slower than the noise of C/N0, and quicker than a pass.
CALM_DB = 1.5  # Ground multipath and a turning antenna cause this much.
CANOPY_DB = 1.25, 1.75  # The median flutter at which trees become likely, and certain.
BENDING_M_PER_DB = 0.0025  # The random walk per root second, for flutter beyond that.

# The a posteriori variance factors, which scale the published covariance.
FACTOR_MEMORY_S = 100.0
FACTOR_LARGEST_SIGMAS = 4.0  # A large reflection counts only as a sign of smaller ones.
FACTOR_PRIOR, FACTOR_PRIOR_ROWS = 4.0, 4  # Low redundancy hides errors, so assume a poor site.
FACTOR_GAIN = 1.3  # The code-bias states take up part of the residuals.
LEAST_CODE_FACTOR = 0.6  # The a priori noise is for a typical site, and a clean one is better.
CODE_DRIVEN_M = 0.5  # A larger error comes from the code, and a smaller from the phase.
SITE_SIGMA_M = 0.04  # The antenna's phase centre and ocean loading, which are not modelled.

# Motion. The densities are those of a white acceleration.
LOOSE_M2PS3 = 100.0  # 1 g for a second.
LOOSEST_M = 300.0  # A wider prediction would cost the covariance its precision.
REFLECTED_POSITION_M = 500.0  # Reflections can pull a single-point position this far.
NOMINAL_M2PS3 = 1.0  # A walker's or a car's.
FLOOR_M2PS3 = 1e-4  # Any lower, and a gentle change of speed is followed late.
MOTION_MEMORY_S = 3.0
MANOEUVRE_CHI_SQUARE = 20.0  # Six degrees of freedom: p = 0.003.
SUSTAINED_S = 1.0  # An acceleration lasts at least this long.
PHASE_NOISE_IN_POSITION_M = 0.01  # At most.
HARDEST_MPS2 = 30.0
AT_REST_MPS = 0.03

# The other states: a sigma at the start, and a random walk per root second.
WIND_UP_CYCLES = 0.0, 0.03
DIVERGENCE_M = 0.0, 1.0
WET_DELAY_M = 0.1, 1.5e-4
SHELL_M = (2.0, 0.5, 0.5), (0.004, 0.001, 0.001)
IONOSPHERE_M = 0.3, 0.002  # Of a satellite overhead, beyond the shell.
BAND_BIAS_M = 20.0, 3e-4
QUIET_SHELL_M = 5.0  # The ionosphere's sigmas grow with a shell that is thicker than this.
HARDWARE_BIAS_S = 10_000.0  # The correlation time of a satellite's code bias.
LONGEST_OUTAGE_S = 330.0  # Five minutes, and the time to lock again.
LONGEST_ABSENCE_S = 60.0  # Of one satellite, while the others carry on. Its states cost time.

# A change of ephemeris, and a satellite whose clock or orbit drifts.
WRONG_EPHEMERIS_M = 15.0  # No two sound ephemerides differ by more.
SAME_EPHEMERIS_M = 0.002  # Refitting an orbit moves it by less.
SHORTEST_EPHEMERIS_S = 900.0
EPHEMERIS_STEP_WEIGHT = 0.5  # Of the latest step, in a satellite's mean square.
RAMP_MEMORY_S = 20.0
RAMP_SIGMAS = 3.0
RAMP_GAIN, RAMP_LARGEST_GAIN = 200.0, 1e5  # On the satellite's process noise.
RAMP_RECOVERY_S = 120.0
PHASE_CORRELATION_S = 1.0  # Phase errors closer together than this count as one.

# Cycle slips and outliers.
SCREENING_SIGMAS = 3.0, 4.5, 3.5  # Code, phase and Doppler.
COMBINATION_SIGMAS = 6.0  # Geometry-free and Melbourne-Wübbena.
IONOSPHERE_RATE_MPS = 0.003  # Of the geometry-free phase, overhead, on an active day.
GROUP_DELAY_STEP_M = 0.3  # The code-bias state follows a smaller change by itself.

# Repairing slips as integers.
REPAIR_LEAST_FACTOR = 0.1  # Measured: under open sky, a slip's sigma can be three times its error.
REPAIR_PRIOR_ROWS = 4  # The weight of the filter's own variance, beside the integers' fit.
REPAIR_SUCCESS = 0.999, 0.9  # Bootstrapped: with the least factor, and with the one that fits.
REPAIR_MARGIN = 20.0  # In chi-square, with the factor that fits. A nearer candidate is a rival,
REPAIR_LEAST_MARGIN = 10.0  # as is one within this with no factor.
REPAIR_LONE_MARGIN = 25.0  # For a candidate that differs in one signal alone: 5 sigma.
REPAIR_FLOOR_CYCLES = 0.02  # Multipath, and a tracking loop that is still pulling in.
REPAIR_FRACTION_SIGMAS = 2.5  # Setting a sound slip aside costs little.
REPAIR_EVERY_S = 0.9, 9.9  # The searches slow down as the last break recedes.
REPAIR_TRIAL_S = 10.0
REPAIR_CERTAIN_CYCLES = 0.07  # With this sigma, half a cycle is 7 sigma, and needs no trial.
REPAIR_WORTH_M = 0.01  # A provisional repair that gains less is left out of the output.
REPAIR_WITHIN_S = 120.0  # Then a slip is given up.
SHORT_ARC_S = 3.0  # Slips closer together count as one, since the phase between is unsteady.
TURN_CYCLES_PER_S = 0.05  # Of an antenna that nothing measures.

# Choosing satellites, and single-point positions.
IN_USE_MERIT = 1.5  # Favours a satellite already in use, since its states have converged.
CHOICE_S = 60.0  # How long a choice may stand. An elevation changes by half a degree at most.
MOST_DOPPLERS = 16  # They determine only four unknowns.
PREDICTION_SCATTER_M = 15.0  # Beyond this scatter of the code, the prediction is not trusted.
BLUNDER_M = 60.0  # More than atmospheric delay, inter-system bias and most multipath.
GROSS_ERROR_M = 1000.0  # Too long for multipath: a wrong ephemeris or a wrong millisecond.

# Faults of a receiver or converter.
LARGE_BIAS_M = 50.0  # More than the ionosphere puts between two bands.
BAND_AGREEMENT_M = 30.0  # Between the residuals of one band, with no atmosphere in the model.
TESTABLE_CHANGE_M = 100.0  # A range that changes less says nothing of a sign, given its noise.
SIGN_TOLERANCE = 0.2  # Of the change.
PHASE_TOLERANCE_M, PHASE_TOLERANCE = 15.0, 0.005  # The share covers GLONASS's channels.

# Anchors.
ANCHOR_CORRELATION_S = 60.0  # An RTK solution errs alike for many seconds.
ANCHOR_WHITE_SHARE = 0.25  # Of an anchor's variance, which is new in each.
ANCHOR_CHI_SQUARE, FIRST_ANCHOR_CHI_SQUARE = 16.3, 7.8  # Three degrees of freedom: p = 0.001, 0.05.
FARTHEST_FRAME_M = 20.0  # A base that surveyed itself badly is no further off.
DOUBTFUL_FRAME_SCALE = 4.0  # Too wide a prior costs little, and too narrow a one bends the track.
NEW_FRAME_S = 10.0
ANCHOR_PAUSE_S = 60.0  # Refused anchors further apart do not confirm each other.
FLOAT_SIGMAS_M = 0.4, 0.4, 0.6  # At least. An RTK float states a fraction of its error,
FLOAT_CORRELATION_S = 300.0  # which lasts for minutes.
REFUSALS_TO_DOUBT = 3  # In a row.
EXAMINE_S = 2.0  # How often the anchors of the last minute are held against the track.
LEAST_MISFIT_M = 0.1  # Less is put down to noise.
EXPLAINED_SHARE = 0.25  # If an offset of time leaves only this of the misfit, it is the cause.
ANCHOR_DRIFT_MPS = 0.006, 0.2  # Under trees, the track itself drifts by half of the least.
FEWEST_TIMED_ANCHORS = 10  # With fewer, the clock is in doubt by this much:
WRONG_CLOCK_S = 18.0  # UTC for GPS time.
DRIFT_SPAN_S, DRIFT_SHARE = 15.0, 0.4  # A drift is so long, and leaves only this of the misfit.
SAME_SITE_M = 30_000.0  # A saved frame offset may be that of another base station beyond this.
TRACK_WALK_M = 0.005  # Per root second, between two refused anchors.

# Wheels. The tuples of five are: drift in rad/s, veer in rad/m, turn scale, scale, and lag in s.
WHEEL_PRIORS = 0.015, 0.01, 0.05, 0.03, 0.15
WHEEL_WALKS = 2e-5, 2e-5, 1e-4, 1e-4, 2e-4  # Per root second.
WHEEL_DOUBTS = 0.01, 0.01, 1.0, 0.03, 0.1  # After a wrong yaw. The turn may have the wrong sign.
WHEEL_NOISE = 0.012, 0.003, 0.005  # Slip per root metre; radians per root metre and root radian.
LARGEST_WHEEL_FACTOR = 9.0  # On those variances, as on wet grass.
GYRO_RAD_PER_ROOT_S = 5e-4  # A cheap MEMS gyro's angle random walk.
GYRO_JITTER_RADPS = 0.002  # Of its rate at rest, however long the step.
LEVER_ARM_SIGMAS_M = 0.01, 0.5  # If it is given, and if not.
HOME_HEADING_SIGMA_DEG = 1.0
AGILITY_MPS2_AND_RADPS2 = 1.0  # A robot's accelerations between two poses.
MOST_UNSEEN_S2 = 1.2  # Enough to extrapolate poses at 1 Hz to the next.
WHEEL_JUMP_M_AND_RAD = 0.2
FASTEST_MPS, FASTEST_RADPS = 50.0, 10.0
WHEELS_AT_REST_MPS = 0.005  # An odometry that fuses an accelerometer is never quite still.
AT_REST_M = 0.001  # How far an antenna moves in one trial while the wheels rest.
REST_TRIAL_S = 10.0
CLAIM_CHI_SQUARE = 25.0  # Three degrees of freedom, and heavy tails under trees.
LIE_PROBABILITY = 0.25  # Of a bridge. With less, a lie that the code hides could exceed 4 sigma.
LEG_M, LEG_SIGMAS = 0.15, 5.0  # A leg is at least this long, so that it has a direction.
WHEEL_CHI_SQUARE = 16.0
LEGS_REMEMBERED = 20
MISFIT_SHARES = 0.3, 0.1  # Of the legs: where the wheels are set aside, and taken back.
ODDEST_SCALE = 0.25  # They are also set aside with a scale further from 1,
LONGEST_LAG_S = 0.5  # or with a longer lag.
TURNING_SLIP_M = 0.25  # Half a robot's track: one wheel that slips so far turns it by a radian.
SIGN_PROOF_M = 5.0  # A robot backs off its dock by less.
UNCONFIRMED_YAW_RAD = 0.5  # The least sigma of a yaw that no second leg has tested.
USEFUL_YAW_RAD = 0.3  # With a larger sigma, the wheels carry nothing.
LEAST_TILT_RAD, TILT_MEMORY_M = 0.035, 100.0  # Ground that looks level has 2 degrees.
CALIBRATION_AGEING = 0.005  # Of a saved veer and the scales, as tyres and ground change.
WHEEL_SPEED_SHARE, LEAST_SPEED_SIGMA_MPS = 0.05, 0.01  # The sigma of their velocity.

# Easing.
CREEP_MPS = 0.004  # Too slow for a robot to feel.
NEGLIGIBLE_SIGMAS = 0.15  # Withholding less adds 1% to the error, so the creep slows down.
TOLERATED_SIGMAS = 0.6  # Anything withheld beyond this is applied faster,
CATCH_UP_S = 100.0, 20.0  # with these time constants, horizontal and vertical.
# A repair that is worth half a sigma. Without anchors, a constant error fills most of the variance.
UNEASED_VARIANCE_RATIO = 1.25

# The odometry after a gap.
CATCH_UP_WITHIN_S = 2.0, 8.0  # The shortest and the longest. Signals take a second to return.

# The status.
SETTLING_S = 3.0  # No fix comes sooner.
CONVERGING_S, CONVERGING_LIMIT_SHARE = 8.0, 0.25  # Until then, this share of fix_sigma_m applies.
FIX_HYSTERESIS = 1.5
GAP_STEPS, SHORTEST_GAP_S = 2.5, 2.0  # A step is a gap if it is longer than both.
LATE_S = 10.0  # A step of time that is longer than this and a gap, either way, is a jump.
WRONG_TAG_SHARE = 0.2  # If an error of time leaves only this of the code's misfit, it is the cause.
FAULT_SHOWN_S = 10.0  # Of one that is over at once, so that the diagnostics catch it.
RESTART_AFTER_S = 5.0  # How long the measurements may contradict the filter.
