"""The distance between two convex hulls."""
