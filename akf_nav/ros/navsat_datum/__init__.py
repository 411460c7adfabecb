"""navsat_datum: gives robot_localization's navsat_transform the first fix as its datum.

Without a datum, navsat_transform can stall after its first output. See first_fix.py.
"""
