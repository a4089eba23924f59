"""The evidence about each answer, the referee, and the records of its verdicts."""
