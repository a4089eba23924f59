"""The readers of linear programs: MPS, LP, and named arrays.

The two text formats are parsed here, since each solver's reader passes over some of what another
writes, often without a word.
"""
