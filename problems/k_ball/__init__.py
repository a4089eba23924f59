"""The smallest ball around k of the points, and the proofs that none is smaller."""
