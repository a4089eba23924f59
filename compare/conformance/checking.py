"""`check_problem`: every rule, on a few small instances of a class."""

import inspect
import itertools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ...problems.catalogue import PROBLEMS, find_problem
from ...problems.contract.problem import Problem
from ...problems.generators import generate
from ...problems.inputs import InputError, as_count, as_flag
from ..solvers.naming import DEFAULT, Solver, parse
from . import answers, disguises, structure
from .findings import BrokenRule, Conformance, ConformanceError, Untestable, Violation
from .trial import Trial

#: The rules on an instance, in the order in which they run. `unchanged` must be the last.
_RULES: dict[str, Callable[[Trial], None]] = {
    "arguments": structure.arguments,
    "table": structure.table,
    "files": structure.files,
    "pickling": structure.pickling,
    "take": structure.taking,
    "moved": structure.moving,
    "right answers": answers.right_answers,
    "nonsense": answers.nonsense,
    "determinism": answers.determinism,
    "stated values": answers.stated_values,
    "bounds": answers.bounds,
    "agreement": answers.agreement,
    "false claims": answers.false_claims,
    "no bound": answers.no_bound,
    "scaling": disguises.scaling,
    "reordering": disguises.reordering,
    "repeating": disguises.repeating,
    "unchanged": structure.unchanged,
}

#: The family, rows and columns of the generated instances: ordinary ones, and ones with ties.
_CLOUDS = (
    ("normal", 5, 2),
    ("lattice", 9, 2),
    ("duplicates", 10, 3),
    ("exponential", 12, 3),
)


def check_problem(
    problem: str | type[Problem],
    solver: Solver | None = None,
    *,
    seed: int = 0,
    instances: Iterable[Problem] | None = None,
    raises: bool = True,
) -> Conformance:
    """Test that a class of problem keeps the contract, and that verdicts on it can be trusted.

    The tests copy instances in every way that pivotlab does, and plant poor points, misstated
    values, forged certificates and false claims, also in other units and another order of rows.
    They find contradictions. They cannot tell that `measure` computes the objective you meant.

    Parameters
    ----------
    problem : str or a subclass of Problem
        The class, ``"file.py:Class"``, or a built-in name.
    solver : str or callable, optional
        Gives the right answers, and is named as for `run`. By default they come from the native
        solver, or else from the class's `improve`. Without any, the report lists the rules that
        were skipped.
    seed : int
        For the generated instances and the planted answers.
    instances : list of Problem, optional
        Small instances to use in place of the class's `sample` and some from its `from_cloud`.
    raises : bool
        False returns the report even if a rule is broken.

    Returns
    -------
    Conformance

    Raises
    ------
    ConformanceError
        An `AssertionError` that names each broken rule, with the first instance that shows it.

    Examples
    --------
    >>> report = check_problem("cone")
    >>> report.ok, report.skipped["stated values"]
    (True, 'its answers state no value')
    """
    kind = find_problem(problem)
    seed = as_count(seed, "seed", least=0)
    raises = as_flag(raises, "raises")
    if solver is not None:
        (entrant,) = parse([solver])
        if entrant.side == DEFAULT or entrant.parts == ("all",):
            raise InputError(f"solver must be one solver, but {solver!r} stands for several")
    given = None if instances is None else _named(kind, instances)
    report = _report(kind, solver, seed, given)
    if raises and not report.ok:
        raise ConformanceError(report)
    return report


def _named(kind: type[Problem], instances: Any) -> dict[str, Problem]:
    listed = list(instances) if isinstance(instances, Iterable) else [instances]
    if not listed:
        raise InputError("instances is empty")
    for instance in listed:
        if not isinstance(instance, kind):
            raise InputError(f"instances must be of {kind.__name__}, not {type(instance).__name__}")
    return {f"instances[{place}]": instance for place, instance in enumerate(listed)}


def _report(
    kind: type[Problem], solver: Solver | None, seed: int, given: dict[str, Problem] | None
) -> Conformance:
    passed = []
    rule, test = "declarations", structure.declarations
    try:
        test(kind)
        passed.append(rule)
        rule, test = "instances", _generated
        instances = given or _generated(kind, seed)
    except Exception as error:
        broken = BrokenRule(rule, _statement(test), _in_words(error))
        skipped = dict.fromkeys(_RULES, f"the rule {rule!r} is broken")
        return Conformance(kind.__name__, 0, tuple(passed), (broken,), skipped)
    if solver is None and kind.name in PROBLEMS and issubclass(kind, PROBLEMS[kind.name]):
        solver = "native"
    trials = [Trial(name, problem, solver, seed) for name, problem in instances.items()]
    broken_rules = []
    skipped = {}
    for rule in _RULES:
        try:
            broken = _first_breach(rule, trials)
        except Untestable as reason:
            skipped[rule] = str(reason)
            continue
        if broken is None:
            passed.append(rule)
        elif any(_has_same_cause(broken, earlier) for earlier in broken_rules):
            skipped[rule] = "it meets a fault that is reported above"
        else:
            broken_rules.append(broken)
    return Conformance(kind.__name__, len(trials), tuple(passed), tuple(broken_rules), skipped)


def _first_breach(rule: str, trials: list[Trial]) -> BrokenRule | None:
    """The first instance on which the rule is broken. Raises `Untestable` if it ran on none."""
    test = _RULES[rule]
    reasons = []
    for trial in trials:
        try:
            test(trial)
        except Untestable as reason:
            reasons.append(reason)
        except Exception as error:
            return BrokenRule(rule, _statement(test), _in_words(error), trial.name, trial.problem)
    if len(reasons) == len(trials):
        raise reasons[0]
    return None


def _has_same_cause(broken: BrokenRule, earlier: BrokenRule) -> bool:
    """A `measure` that raises stops every rule that needs a check, but is only one fault."""
    return broken.instance == earlier.instance and broken.message == earlier.message


def _generated(kind: type[Problem], seed: int) -> dict[str, Problem]:
    """`sample` and `from_cloud` must make instances, unless you pass your own as `instances`."""
    instances = {f"{kind.__name__}.sample()": kind.sample()}
    random = np.random.default_rng(seed)
    variants = kind.variants or ({},)
    count = max(len(_CLOUDS), len(variants))
    recipes = zip(itertools.cycle(_CLOUDS), itertools.cycle(variants))
    for (family, points, dim), variant in itertools.islice(recipes, count):
        options = {"points": points, "dim": dim, "seed": int(random.integers(10**6)), **variant}
        try:
            instance = generate(family, kind, **options)
        except InputError:  # The class may refuse a size, as the cone does a single column.
            continue
        spelled = ", ".join(f"{name}={value!r}" for name, value in options.items())
        instances[f"generate({family!r}, {kind.__name__}, {spelled})"] = instance
    for name, instance in instances.items():
        if not isinstance(instance, kind):
            raise Violation(f"{name} is a {type(instance).__name__}")
    return instances


def _statement(test: Callable[..., Any]) -> str:
    return (inspect.getdoc(test) or "").partition("\n")[0]


def _in_words(error: Exception) -> str:
    if isinstance(error, Violation):
        return str(error)
    return f"it raises {type(error).__name__}: {error}"
