"""The thesis's method for the k-ball, written to be read beside it."""
