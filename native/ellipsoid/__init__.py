"""The smallest enclosing ellipsoid."""
