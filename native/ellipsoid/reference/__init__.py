"""The published first-order methods, in plain NumPy."""
