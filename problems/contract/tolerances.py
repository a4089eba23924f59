"""Every tolerance of the checks and the native solvers, and why it has its size."""

#: The spacing of doubles near 1.
EPS = 2.0**-52

#: Default of `check` and of comparisons, as a share of what fixes the answer: a hundred times
#: the stopping rule of an interior-point solver, so an honest one passes.
AGREEMENT = 1e-6

#: A value that is off by more than this share of the optimum may have a wrong third digit, and
#: so never agrees, however large the data is.
DIGITS = 5e-4

#: A native solver says `optimal` only when its own two bounds are this close.
CERTIFIED = 1e-12

#: A constraint enters a basis when violated by more than this. It lies above the drift of some
#: 10^4 pivots, so that ties cannot cycle, and leaves room under CERTIFIED.
VIOLATED = 1e-13

#: A pivot element this much smaller than its column may be pure rounding.
PIVOT = 1e-11

#: CERTIFIED for answers that come from solving a general square system (a vertex of an LP, the
#: weights of a simplex), which loses digits to its condition number.
RESIDUAL = 1e-9

#: An instance is on the edge of feasibility if moving its numbers by this share changes the
#: outcome. It covers reading decimals, and a few operations of whatever made them.
FEW_ROUNDINGS = 8 * EPS

#: A k-ball's proof is of a radius smaller by this share, which covers the rounding of the search
#: and of the checker a hundred times over.
PROOF_MARGIN = 1e-10

#: Inputs must fit between these magnitudes, so that squared differences are normal doubles.
SMALLEST, LARGEST = 1e-120, 1e120
