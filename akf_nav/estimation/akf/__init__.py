"""The default filter: uncombined PPP with float ambiguities. Start with ppp_filter.py.

state_layout.py lists the states, and observation_model.py forms H. The prediction is in
motion_model.py, error_states.py and band_biases.py, and the paper's equation 19e in adaptive_q.py.
"""
