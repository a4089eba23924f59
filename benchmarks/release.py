"""Today's solvers and checks against those of the latest release."""

from harness import LATEST_RELEASE, against_release, main, row, versus

#: A name, the arguments of `generate`, and calls a round.
_INSTANCES = [
    ("ball 100×3", "'normal', points=100", 400),
    ("ball 10⁶×3", "'normal', points=10**6", 4),
    ("ball 1000×100", "'normal', points=1000, dim=100", 10),
    ("balls 10⁵×10", "'normal', points=10**5, dim=10, radii=True", 10),
    ("touching-ball 10⁴×3", "'normal', 'touching-ball', points=10**4", 40),
    ("inner-ball 10⁴×3", "'normal', 'inner-ball', points=10**4", 40),
    ("cone 10⁴×3", "'normal', 'cone', points=10**4", 40),
    ("k-ball 1000×2", "'normal', 'k-ball', points=1000, dim=2, k='90%'", 4),
    ("k-ball 60×10", "'normal', 'k-ball', points=60, dim=10, k=40", 1),
    ("colourful d=3", "'g1', dim=3", 100),
    ("colourful d=24", "'g1', dim=24", 50),
    ("colourful d=192", "'g1', dim=192", 2),
    ("distance 100×3", "'normal', 'distance', points=100", 200),
    ("distance 2·10⁴×10", "'normal', 'distance', points=20_000, dim=10", 10),
    ("lp 100×3", "'normal', 'lp', points=100", 100),
    ("lp 10⁵×3", "'normal', 'lp', points=10**5", 6),
    ("lp 10⁵×10", "'normal', 'lp', points=10**5, dim=10", 3),
    ("lp 1000×50", "'normal', 'lp', points=1000, dim=50", 2),
]

#: Each call builds the problem anew, so that nothing is cached from the last.
_FRESH = "type(p)(**given)"


def _compare(name: str, arguments: str, count: int, call: str, most: float, more: str = "") -> None:
    setup = f"p = problems.generate({arguments}); given = p.arguments(); {more}"
    repeated = f"[{call} for _ in range({count})]"
    old, new = against_release(setup, repeated, 15, release=LATEST_RELEASE)
    row(name, new / old, versus(new / count, old / count), most=most)


def solves() -> None:
    """Time of a native solve, divided by that of the latest release."""
    for case in _INSTANCES:
        _compare(*case, f"native.solve({_FRESH})", most=1.1)


def methods() -> None:
    """The same for the papers' methods."""
    for name, arguments, method in (
        ("ball 1000×20", "'cube', points=1000, dim=20", "dearing-zeck"),
        ("ball 1000×20", "'cube', points=1000, dim=20", "dual"),
        ("k-ball 60×5", "'normal', 'k-ball', points=60, dim=5, k=45", "subsets"),
        ("colourful d=48", "'g2', dim=48", "a1"),
        ("colourful d=48", "'g2', dim=48", "a3"),
        ("lp 10⁴×3", "'normal', 'lp', points=10**4", "clarkson1"),
    ):
        _compare(f"{name}, {method}", arguments, 2, f"native.solve({_FRESH}, {method!r})", 1.1)


def checks() -> None:
    """Time of an ordinary check of the native answer, divided by that of the latest release."""
    for name, arguments, count in _INSTANCES:
        call = f"{_FRESH}.check(result)"
        _compare(name, arguments, 1 + count // 4, call, 1.5, "result = native.solve(p)")


def proofs() -> None:
    """The same for the check of a k-ball proof."""
    for name, arguments in (
        ("10⁴×2, 50%", "points=10**4, dim=2, k='50%'"),
        ("60×10, k = 40", "points=60, dim=10, k=40"),
    ):
        more = "result = native.solve(p, proof=True)"
        _compare(name, f"'normal', 'k-ball', {arguments}", 1, "p.check(result)", 1.1, more)


if __name__ == "__main__":
    main(solves, methods, checks, proofs)
