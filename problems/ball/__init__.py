"""Enclosing, touching and inner balls, and the cone infimum."""
