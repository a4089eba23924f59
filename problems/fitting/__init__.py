"""Finding a certificate that an answer came without, and a better answer than a poor one.

SciPy does the work. Nothing rests on its being right: whatever it finds is judged by the same
arithmetic as a solver's answer.
"""
