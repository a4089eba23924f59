"""The ratio of two solvers' mean times, and how sure it is.

The instances are resampled in pairs by SciPy's bootstrap. With few instances a bootstrap interval
is too narrow, since it takes the sample's spread for the true one (Hesterberg, 2015). So each arm
of the percentile interval is stretched to what Student's t would give, and neither arm is left
shorter than Student's own. `benchmarks/reports.py` measures how often that covers a known ratio.
"""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...problems.inputs import Floats
from ..judging.records import Record

#: Added to every time in the geometric mean, so that differences of microseconds do not rule it.
SHIFT = 1e-3
CONFIDENCE = 0.95
#: With fewer independent instances, even a win on each happens by chance more than 5% of the time.
FEWEST_INSTANCES = 6
#: What stands in the place of an interval over fewer.
TOO_FEW = "too few to say"
#: No clock tells shorter times apart, and a time of zero has no logarithm.
SHORTEST_TIME = 1e-9

_SEED = 0
_RESAMPLES = 1999
#: More instances than this are resampled in so many groups, which bounds the work.
_MOST_GROUPS = 200
#: The keys of a source that tell runs on one and the same instance apart.
_VARIANTS = ("shuffle", "tolerance")


class Ratio(NamedTuple):
    """One mean time over another. `low` and `high` are NaN where the instances are too few."""

    ratio: float
    low: float
    high: float
    #: The number of independent instances.
    instances: int

    @property
    def has_interval(self) -> bool:
        """False where the instances are too few to say."""
        return not math.isnan(self.low)

    def interval_text(self) -> str:
        """Such as ``1.2 to 1.45``, or ``too few to say``."""
        if not self.has_interval:
            return TOO_FEW
        return f"{_three_digits(self.low)} to {_three_digits(self.high)}"


def _three_digits(ratio: float) -> str:
    return f"{ratio:,.0f}" if 999.5 <= ratio < 1e9 else f"{ratio:.3g}"


def independent_instance(record: Record) -> str:
    """The name of the record's instance, which all its shuffles and tolerances share."""
    name = record.instance
    for key in _VARIANTS:
        if key in record.source:
            before, found, after = name.rpartition(f" {key}=")
            if found:
                _, space, rest = after.partition(" ")
                name = before + space + rest
    return name


def independent_instances(records: Sequence[Record]) -> list[str]:
    """Each record's `independent_instance`, with one name for all that have the same data.

    The same data can have several names: a copy of a file, a seed that changes nothing, or a
    merged instance that ran under two time limits.
    """
    names = list(map(independent_instance, records))
    same_as: dict[str, str] = {}

    def first_name(name: str) -> str:
        while name in same_as:
            name = same_as[name]
        return name

    owners: dict[tuple[str, str], str] = {}
    # The runs of one instance have the same source, so one for each digest will do.
    distinct = {(r.instance, r.digest): (r, name) for r, name in zip(records, names, strict=True)}
    for record, name in distinct.values():
        # Formats 1 and 2 have no digest, but the recipe or the file's hash.
        data = record.digest or (repr(record.source) if record.source else "")
        owner = owners.setdefault((record.problem, data), name) if data else name
        if owner != name and first_name(owner) != first_name(name):
            same_as[first_name(name)] = first_name(owner)
    return list(map(first_name, names)) if same_as else names


def shifted_mean(
    times: ArrayLike, instances: Sequence[Hashable] | None = None, shift: float = SHIFT
) -> float:
    """The shifted geometric mean, in which each independent instance weighs the same.

    Examples
    --------
    >>> round(shifted_mean([1, 7], shift=1), 9)
    3.0
    """
    logarithms = _by_instance(_logarithms([times], shift), instances)
    return float(_times(logarithms.mean(), shift)) if logarithms.size else math.nan


def paired_ratio(
    times: ArrayLike,
    baseline: ArrayLike,
    instances: Sequence[Hashable] | None = None,
    shift: float = SHIFT,
) -> Ratio:
    """The shifted geometric mean of `times` over that of `baseline`, with its 95% interval.

    Parameters
    ----------
    times, baseline : array-like, shape (runs,)
        Seconds of the same runs, in one order. If one is not finite, the ratio is NaN.
    instances : sequence, shape (runs,), optional
        Each run's `independent_instance`. The runs of one instance are averaged, and count once.
        By default every run is on an instance of its own.
    shift : float
        In seconds. With 0, the ratio is the geometric mean of the instances' ratios.

    Examples
    --------
    >>> paired_ratio([2, 4, 6], [1, 2, 3], shift=0).interval_text()
    'too few to say'
    """
    logarithms = _by_instance(_logarithms([times, baseline], shift), instances)
    count = logarithms.shape[1]
    if not count or not np.isfinite(logarithms).all():
        return Ratio(math.nan, math.nan, math.nan, count)
    estimate = float(_log_ratio(logarithms.mean(axis=1), shift))
    if count < FEWEST_INSTANCES:
        return Ratio(math.exp(estimate), math.nan, math.nan, count)
    below, above = _arms(logarithms, estimate, shift)
    return Ratio(math.exp(estimate), math.exp(estimate - below), math.exp(estimate + above), count)


def _logarithms(rows: Sequence[ArrayLike], shift: float) -> Floats:
    """Of the shifted times, up to a constant. `log1p` keeps times far below the shift."""
    times = np.maximum(np.array(rows, dtype=float), SHORTEST_TIME)
    return np.log1p(times / shift) if shift else np.log(times)


def _times(logarithms: Floats, shift: float) -> Floats:
    """Undoes `_logarithms`."""
    return shift * np.expm1(logarithms) if shift else np.exp(logarithms)


def _by_instance(logarithms: Floats, instances: Sequence[Hashable] | None) -> Floats:
    """The mean over the columns of each instance."""
    if instances is None or not len(instances):
        return logarithms
    places = {instance: place for place, instance in enumerate(dict.fromkeys(instances))}
    groups = np.array([places[instance] for instance in instances])
    return np.array([np.bincount(groups, row) for row in logarithms]) / np.bincount(groups)


def _log_ratio(means: Floats, shift: float) -> Floats:
    """Given the two solvers' mean logarithms along the first axis."""
    return np.log(_times(means[0], shift) / _times(means[1], shift))


def _arms(logarithms: Floats, estimate: float, shift: float) -> tuple[float, float]:
    """How far the interval of the ratio's logarithm reaches below and above the estimate."""
    from scipy import stats

    # Sorted, so that the order of the records makes no difference.
    logarithms = logarithms[:, np.lexsort((logarithms.prod(axis=0), logarithms.sum(axis=0)))]
    random = np.random.default_rng(_SEED)
    count = min(logarithms.shape[1], _MOST_GROUPS)
    groups = random.permutation(logarithms.shape[1]) % count
    sums = np.array([np.bincount(groups, row) for row in logarithms])
    sizes = np.bincount(groups)

    def statistic(drawn: np.ndarray, axis: int) -> Floats:
        drawn = drawn.astype(int)
        return _log_ratio(sums[:, drawn].sum(axis=axis) / sizes[drawn].sum(axis=axis), shift)

    found = stats.bootstrap(
        (np.arange(count),),
        statistic,
        n_resamples=_RESAMPLES,
        confidence_level=CONFIDENCE,
        method="percentile",
        random_state=random,  # pyright: ignore[reportCallIssue]
    )
    level = (1 + CONFIDENCE) / 2
    student = float(stats.t.ppf(level, count - 1)) * math.sqrt(count / (count - 1))
    stretch = student / float(stats.norm.ppf(level))
    least = student * float(found.standard_error)
    low, high = map(float, found.confidence_interval)
    return max(least, stretch * (estimate - low)), max(least, stretch * (high - estimate))
