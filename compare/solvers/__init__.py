"""Who enters a comparison: native methods, cvxpy routes and users' functions."""
