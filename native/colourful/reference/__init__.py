"""The papers' colourful methods, written to be read beside them."""
