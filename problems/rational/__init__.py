"""Rational arithmetic on doubles as they are given, for bounds that no rounding can spoil.

Floating point comes first wherever it can, with a bound on its error: only the rows that it
leaves in doubt are worked out exactly.
"""
