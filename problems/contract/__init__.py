"""What every problem declares, and the check that follows from it."""
