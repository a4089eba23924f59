import numpy as np
import pytest

from pivotlab.problems import InputError, TooLargeError, generate
from pivotlab.problems.colourful.generators import CONFIGURATIONS
from pivotlab.problems.generators import CLOUDS


@pytest.mark.parametrize("family", [*CLOUDS, *CONFIGURATIONS])
def test_a_seed_fixes_the_instance(family):
    first, again, other = (generate(family, dim=4, seed=seed).points for seed in (1, 1, 2))
    assert first.shape == (1000 if family in CLOUDS else 25, 4)
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_the_shapes_of_the_thesis_families():
    def lengths(family, **options):
        return np.linalg.norm(generate(family, **options).points, axis=1)

    assert lengths("sphere") == pytest.approx(1)
    assert np.mean(lengths("ball") ** 3) == pytest.approx(0.5, abs=0.03)
    assert np.sum(lengths("outliers", outliers=17) > 1) == 17
    cone = generate("cone").points
    assert np.all(np.linalg.norm(cone[:, 1:], axis=1) <= cone[:, 0])


@pytest.mark.parametrize(
    ("family", "options", "message"),
    [
        ("norml", {}, "did you mean 'normal'"),
        ("normal", {"points": 0}, "points must be"),
        ("normal", {"angle": 1}, "unknown option"),
        ("g1", {"points": 9}, "colourful family"),
    ],
)
def test_bad_arguments_are_named(family, options, message):
    with pytest.raises(InputError, match=message):
        generate(family, **options)


@pytest.mark.parametrize(
    "options", [{"family": "normal", "points": 10**13}, {"family": "g1", "dim": 10**5}]
)
def test_more_than_the_memory_is_refused(options):
    with pytest.raises(TooLargeError, match="GiB"):
        generate(**options)
