"""Trying a user's solver on many small instances, and shrinking those on which it fails."""
