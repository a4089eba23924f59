"""The referee's laws on many instances, against the exact oracle in tests/laws.

    python benchmarks/laws.py                       # 200,000 instances
    python benchmarks/laws.py --count 5000 --problems lp colourful
    python benchmarks/laws.py --replay lp:0:17      # one case, with each of its faults in full

The columns count answers:

    false agree    agrees, though it is false or off by more than the tolerance
    false wrong    is called wrong, though it is right, within the tolerance, or on the edge
    false bound    its check has a bound that the optimum breaks, or falsely says "proved"
    false native   a native method ends with the wrong outcome or value
    raised         pivotlab raised an exception
    unproved       is right, but is not proved or does not agree
    stalled        a native method whose theorem applies ends without an outcome
    missed         is grossly wrong, but gets a milder verdict

Each answer that counts in the first five gets a few lines of Python that reproduce it, on standard
output before the table. The exit status is 1 if there is any such answer.
"""

import argparse
import math
import os
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from threadpoolctl import threadpool_limits

from pivotlab.native.runtime import jit

# The tests' folder goes first, so that `laws` is their package and not this file.
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from laws.trials import FALSEHOODS, FAMILIES, Breach, Tally, try_case

#: The oracle solves a case once for so many instances.
DISGUISES = 32
#: The failing cases that are listed for each problem and kind of fault.
LISTED = 5


def prepare() -> None:
    """Use the compiled kernels from the start, so that a replay gives the same digits."""
    jit.use_compiled()
    threadpool_limits(1)


def run_case(name: str, answers: int) -> Tally:
    """The tally of the case called FAMILY:SEED:NUMBER."""
    family, seed, number = name.split(":")
    return try_case(family, int(seed), int(number), DISGUISES, answers)


def run_all(options: argparse.Namespace) -> dict[str, Tally]:
    """The tally of each family, on `options.count` instances in all or a few more."""
    families = dict.fromkeys(options.problems)
    cases = math.ceil(options.count / (DISGUISES * len(families)))
    names = [f"{family}:{options.seed}:{number}" for number in range(cases) for family in families]
    run = partial(run_case, answers=options.answers)
    tallies = {family: Tally() for family in families}
    progress = Progress(console=Console(stderr=True), redirect_stdout=False)
    with ProcessPoolExecutor(options.processes, initializer=prepare) as pool, ExitStack() as stack:
        results = zip(names, pool.map(run, names), strict=True)
        stack.enter_context(progress)  # Its thread starts only now that the workers are forked.
        for name, tally in progress.track(results, len(names), description="Cases"):
            tallies[name.partition(":")[0]].add(tally)
            for fault in tally.faults:
                if fault.breach in FALSEHOODS:
                    print(fault, end="\n\n", flush=True)
    return tallies


def show(tallies: dict[str, Tally], answers: int) -> None:
    """Print the table, and the commands that replay its faults."""
    table = Table("problem", box=None)
    for heading in ("instances", "answers", *Breach):
        table.add_column(heading, justify="right")
    for family, tally in tallies.items():
        breaches = Counter(fault.breach for fault in tally.faults)
        counts = [tally.instances, tally.verdicts.total(), *(breaches[kind] for kind in Breach)]
        table.add_row(family, *(f"{count:,}" for count in counts))
    Console(width=130).print(table)
    replay = f"python {sys.argv[0]} --answers {answers} --replay"
    for tally in tallies.values():
        for kind in Breach:
            names = list(dict.fromkeys(f.case for f in tally.faults if f.breach == kind))
            if names:
                more = f"  # and {len(names) - LISTED} more" if len(names) > LISTED else ""
                print(f"{kind}: {replay} {' '.join(names[:LISTED])}{more}")


def case_name(text: str) -> str:
    """The argument of --replay, if it names a case."""
    family, *numbers = text.split(":")
    if family not in FAMILIES or len(numbers) != 2 or not all(map(str.isdecimal, numbers)):
        raise argparse.ArgumentTypeError(f"{text!r} is not PROBLEM:SEED:NUMBER, such as lp:0:17")
    return text


def main() -> int:
    """Run what the command line asks for, and return the exit status."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--count", type=int, default=200_000, help="instances in all")
    parser.add_argument(
        "--answers", type=int, default=1, help="planted answers to each, beside a native one"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--problems", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--processes", type=int, default=os.cpu_count() or 1)
    parser.add_argument("--replay", nargs="+", type=case_name, metavar="CASE")
    options = parser.parse_args()
    if min(options.count, options.answers, options.processes) < 1 or options.seed < 0:
        parser.error("--count, --answers and --processes must be at least 1, and --seed at least 0")
    if options.replay:
        prepare()
        replayed = [run_case(name, options.answers) for name in options.replay]
        faults = [fault for tally in replayed for fault in tally.faults]
        print("\n\n".join(map(str, faults)) or "No law is broken.")
    else:
        began = time.perf_counter()
        tallies = run_all(options)
        show(tallies, options.answers)
        instances = sum(tally.instances for tally in tallies.values())
        print(f"{instances:,} instances in {time.perf_counter() - began:.0f} s")
        faults = [fault for tally in tallies.values() for fault in tally.faults]
    return 1 if any(fault.breach in FALSEHOODS for fault in faults) else 0


if __name__ == "__main__":
    sys.exit(main())
