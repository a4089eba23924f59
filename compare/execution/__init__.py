"""Running and timing a solver, in this process or in a worker."""
