"""Colourful linear programming."""
