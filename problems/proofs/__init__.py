"""Proofs that no ball below some radius holds k rows. docs/k-ball-proofs.md has the format."""
