"""The papers' methods for balls, written to be read beside them."""
