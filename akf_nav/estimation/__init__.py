"""The Kalman filters, and the Navigator that runs them."""
