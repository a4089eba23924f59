"""Arithmetic that no rounding can spoil, on doubles as they are given.

Floating point comes first wherever it can, with a bound on its error. Only what that leaves in
doubt is worked out in rationals.
"""
