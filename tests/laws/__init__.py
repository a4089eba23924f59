"""The referee's laws, held against an oracle that shares no code with pivotlab.

A `Case` is a small instance that is solved once, in fractions. It is then shown to pivotlab in many
disguises, with right answers and planted ones. `trials` states what must hold of them, and both
test_laws.py and benchmarks/laws.py run that.
"""
