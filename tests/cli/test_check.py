import json

import pytest
from support import KINDS, optimum, small

from pivotlab import problems


@pytest.mark.parametrize("kind", KINDS)
def test_check_takes_the_json_of_solve(kind, run, tmp_path):
    problems.write(small(kind), tmp_path / "i.csv")
    name, proof = KINDS[kind]["problem"], "--proof p" if kind == "k-ball" else ""
    (tmp_path / "a.json").write_text(run(f"solve {name} i.csv --json {proof}")[1])
    code, out, _ = run(f"check {name} i.csv a.json --json --exact {proof}")
    assert (code, json.loads(out)["ok"]) == (0, True)
    assert json.loads(out)["upper"] == pytest.approx(optimum(small(kind)))
    if proof:
        code, out, _ = run("check k-ball i.csv a.json")
        assert (code, out.split()[1]) == (1, "unconfirmed")
        assert "other data or another k" in run("check k-ball i.csv a.json --proof p --k 4")[2]


def test_check_takes_a_row_of_numbers(run, tmp_path):
    (tmp_path / "row.txt").write_text("# centre and radius\n3 4 5e0\n")
    assert run("check ball a.csv row.txt")[0] == run("check ball a.csv 3,4")[0] == 0
    code, out, _ = run("check ball a.csv -3,4")
    assert (code, out.split()[1]) == (1, "wrong")
    assert "needs 2 (center) or 3 (center, radius)" in run("check ball a.csv 1,2,3,4")[2]


def test_check_says_what_gap_a_proof_confirms(run, tmp_path):
    problems.write(problems.generate("normal", "k-ball", points=400, dim=6, k=200), "i.csv")
    answer = json.loads(run("solve k-ball i.csv --k 200 --gap 0.25 --proof p --json")[1])
    assert answer["status"] == "within_gap"
    gap = f"the proof confirms a gap of {100 * (1 - answer['lower_bound'] / answer['radius']):.3g}%"

    def judged(proof="--proof p", **changes):
        (tmp_path / "a.json").write_text(json.dumps(answer | changes))
        code, out, _ = run(f"check k-ball i.csv a.json --k 200 --json {proof}")
        assert code == 1
        found = json.loads(out)
        return found["verdict"], gap in found["reason"], "--proof" in found["reason"]

    assert judged() == ("within_gap", True, False)
    assert judged(proof="") == ("unconfirmed", False, True)
    assert judged(status="time_limit") == ("unconfirmed", True, False)
    assert judged(lower_bound=answer["radius"]) == ("unconfirmed", True, False)
    assert judged(radius=answer["lower_bound"])[0] != "within_gap"


def test_two_gaps_that_differ_are_refused(run):
    code, _, err = run("solve k-ball a.csv --k 2 --gap 0.1 --method cells:gap=0.3")
    assert (code, "gap=0.3" in err) == (2, True)
    assert run("solve k-ball a.csv --k 2 --gap 0.1 --method cells:gap=0.1")[0] == 0
