"""Campaigns: a suite of instances and solvers, run so that nothing is lost and nothing hangs."""
