"""Linear programs with few variables and many constraints."""
