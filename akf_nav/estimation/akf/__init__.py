"""The default filter: uncombined PPP with float ambiguities. Start with ppp_filter.py.

predict   states.py has each state with its prior and its process noise. motion_model.py and
          range_errors.py adapt those of the motion and of the satellites' orbits and clocks.
update    observation_model.py and anchor_model.py form the rows, measurement_noise.py weights
          them, and robust_update.py screens and applies them.
repair    slip_repair.py, with integer_search.py and repair_validation.py; and wheel_model.py
output    output_model.py, and saving.py for the next run
"""
