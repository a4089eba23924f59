"""When floating point has settled a value that is small beside the lengths behind it.

A tolerance is a share of the support's lengths. Near tangency, or with a huge row in the support,
that can be more than the whole value. Such a solve is finished in rational arithmetic.
"""

from ..problems.contract.tolerances import AGREEMENT, EPS

#: The share of a value by which a native answer may be off: a tenth of what a check allows.
ACCURATE = AGREEMENT / 10
#: The share of the support's longest length by which the computed bounds may be off themselves.
BLUR = 8 * EPS

#: The message of a result that floating point could not settle.
FINISHED_EXACTLY = "finished in rational arithmetic"
