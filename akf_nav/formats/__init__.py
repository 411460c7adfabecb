"""Files in and out: recordings, products, parameters and solutions."""
