"""What a validation has reached, and whether that is enough for a pass.

Only `agree` counts in a solver's favour. Each feature (a size, a family, a variant or a placement)
must either have been proved right a few times, or be one that the solver always declines.
An inaccurate answer on the edge of feasibility counts neither for the solver nor against it.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable

from ..judging.records import Record, Verdict
from .instances import AXES, COLUMNS, ROWS, TELLING_ROWS, Feature, Instances, Recipe

#: A feature is reached once so many instances that have it are proved right.
_NEEDED = 2
#: A feature that this many answers have not settled lacks accuracy or proofs, and not time.
_AMPLE = 8
#: From these sizes on, at least half of the answers must be proved right.
_LARGE = {ROWS: 30, COLUMNS: 8}
#: A message names so many features of one axis, and only counts more.
_MOST_NAMED = 5

UNDECIDED = (Verdict.INACCURATE, Verdict.UNCONFIRMED, Verdict.LIMIT)

_REMEDIES = {
    Verdict.INACCURATE: "tighten the solver, loosen --tolerance, or decline these",
    Verdict.UNCONFIRMED: "return a certificate with the answer, or decline these",
    Verdict.LIMIT: "raise --time-limit or the solver's own limits, or decline these",
}


class Coverage:
    """The verdicts so far, by feature."""

    def __init__(self, instances: Instances) -> None:
        self.features = instances.features
        self._columns_with = {f: instances.columns_with(f) for f in self.features}
        self.verdicts = Counter[Verdict]()
        #: How many of the inaccurate answers were on the edge of feasibility.
        self.on_the_edge = 0
        #: The most rows and the most columns among the instances that agreed.
        self.largest = (0, 0)
        #: The first record with each verdict, other than on the edge.
        self.examples: dict[Verdict, Record] = {}
        self._by_feature: defaultdict[Feature, Counter[Verdict]] = defaultdict(Counter)
        #: The features of all instances that the solver took on, tiny ones too.
        self._accepted: set[Feature] = set()
        self._declined_instances = Counter[tuple[Feature, ...]]()

    def add(self, recipe: Recipe, record: Record) -> None:
        """Count one instance."""
        self.verdicts[record.verdict] += 1
        if _is_on_the_edge(record):
            self.on_the_edge += 1
            self._accepted.update(recipe.features())
            return
        self.examples.setdefault(record.verdict, record)
        if record.verdict == Verdict.UNAVAILABLE:
            self._declined_instances[recipe.features()] += 1
            return
        if record.verdict == Verdict.AGREE:
            self.largest = (max(self.largest[0], record.rows), max(self.largest[1], record.columns))
        self._accepted.update(recipe.features())
        for feature in recipe.features():
            if recipe.is_telling or feature.axis == ROWS:
                self._by_feature[feature][record.verdict] += 1

    @property
    def answered(self) -> int:
        """How many instances the solver did not decline."""
        return self.verdicts.total() - self.verdicts[Verdict.UNAVAILABLE]

    def reached(self) -> list[Feature]:
        """The features on which the solver is proved right."""
        return [feature for feature in self.features if self._is_reached(feature)]

    def declined(self) -> list[Feature]:
        """The features that the solver always declines.

        A declined instance is put down to a feature only if the solver has accepted each of its
        other features elsewhere. Otherwise a solver for the plane would seem to decline a family
        that it has so far met only in space. A feature that occurs only with declined numbers of
        columns is declined too.
        """
        refusals = Counter[Feature]()
        for features, count in self._declined_instances.items():
            suspects = [feature for feature in features if feature not in self._accepted]
            if len(suspects) == 1:
                refusals[suspects[0]] += count
        refused = {feature for feature, count in refusals.items() if count >= _NEEDED}
        return [f for f in self.features if f in refused or self._columns_with[f] <= refused]

    def untried(self) -> list[Feature]:
        """The features that more instances may still settle."""
        return [f for f in self._unsettled() if self._by_feature[f].total() < _AMPLE]

    def missing(self) -> list[str]:
        """What stands in the way of a pass, each with its remedy. Failures are not listed here."""
        if not self.answered:
            return ["it declined every instance"]
        if self._declines_all_but_tiny_instances():
            return [f"it declined every instance of {TELLING_ROWS} rows or more"]
        missing = []
        untried = self.untried()
        if untried:
            missing.append(f"too few instances of {in_words(untried)}; give it more --seconds")
        undecided = [feature for feature in self._unsettled() if feature not in untried]
        counted = self.verdicts - Counter({Verdict.INACCURATE: self.on_the_edge})
        if undecided:
            verdicts = sum((self._by_feature[feature] for feature in undecided), Counter[Verdict]())
            missing.append(_mostly_undecided(f"answers on {in_words(undecided)}", verdicts))
        elif _count_undecided(counted) > counted[Verdict.AGREE]:
            missing.append(_mostly_undecided("answers", counted))
        return missing

    def _is_reached(self, feature: Feature) -> bool:
        verdicts = self._by_feature[feature]
        agreed = verdicts[Verdict.AGREE]
        # A hard family may leave most answers undecided, but a large size must not.
        if _is_large(feature) and _count_undecided(verdicts) > agreed:
            return False
        return agreed >= _NEEDED

    def _unsettled(self) -> list[Feature]:
        settled = {*self.reached(), *self.declined()}
        return [f for f in self.features if f not in settled and not self._is_unprovable(f)]

    def _is_unprovable(self, feature: Feature) -> bool:
        """Whether it is a tiny size on which a user's problem has had no proof for any answer.

        The optimum of a few rows is often degenerate, which is no fault of the solver.
        """
        verdicts = self._by_feature[feature]
        is_tiny = feature.axis == ROWS and int(feature.label) < TELLING_ROWS
        return is_tiny and verdicts[Verdict.UNCONFIRMED] == verdicts.total() >= _NEEDED

    def _declines_all_but_tiny_instances(self) -> bool:
        telling = [f for f in self.features if f.axis == ROWS and int(f.label) >= TELLING_ROWS]
        return set(telling) <= set(self.declined())


def _is_on_the_edge(record: Record) -> bool:
    """Whether the answer is false only until the data move by a tiny share."""
    return record.verdict == Verdict.INACCURATE and not math.isnan(record.evidence.backward_error)


def _is_large(feature: Feature) -> bool:
    return feature.axis in _LARGE and int(feature.label) >= _LARGE[feature.axis]


def _count_undecided(verdicts: Counter[Verdict]) -> int:
    return sum(verdicts[verdict] for verdict in UNDECIDED)


def _mostly_undecided(answers: str, verdicts: Counter[Verdict]) -> str:
    commonest = max(UNDECIDED, key=lambda verdict: verdicts[verdict])
    return f"too few {answers} are proved right (mostly {commonest}); {_REMEDIES[commonest]}"


def by_axis(features: Iterable[Feature]) -> dict[str, list[str]]:
    """The labels on each axis that has any, with the sizes in rising order."""
    labels: dict[str, list[str]] = {axis: [] for axis in AXES}
    for feature in features:
        labels[feature.axis].append(feature.label)
    labels[ROWS].sort(key=int)
    labels[COLUMNS].sort(key=int)
    return {axis: found for axis, found in labels.items() if found}


def in_words(features: Iterable[Feature]) -> str:
    """Such as ``rows 70, 200 and families thin``."""
    parts = []
    for axis, labels in by_axis(features).items():
        named = ", ".join(labels[-_MOST_NAMED:])
        others = len(labels) - _MOST_NAMED
        parts.append(f"{axis} {named} (and {others} more)" if others > 0 else f"{axis} {named}")
    return " and ".join(parts)
