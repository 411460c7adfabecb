"""Time, signals, geodesy, orbits and range corrections. Imports no other subpackage."""
