"""The default filter: uncombined PPP with float ambiguities. Start with ppp_filter.py.

predict    states.py lays out the state. motion_model.py and error_model.py give its process noise,
           with range_errors.py and diffraction.py.
update     observation_model.py forms the rows, measurement_noise.py and code_decimation.py weight
           them, fault_detection.py screens them, and reliability.py bounds what that cannot see.
           anchor_model.py has an anchor's rows.
validate   provisional.py, for slip_repair.py, input_biases.py and wheel_model.py
output     output_model.py, and saving.py for the next run
"""
