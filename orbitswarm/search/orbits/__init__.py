"""The searches for the periodic orbits of one period."""
