"""The smallest ball around k of m points."""
