import pytest
from support import DATA

from pivotlab import compare
from pivotlab.compare.campaign.suite import read_suite
from pivotlab.problems import InputError


@pytest.mark.parametrize(
    ("top", "block", "message"),
    [
        ("time_limt = 1", "", "did you mean 'time_limit'"),
        ("repeats = 0", "", "repeats must be"),
        ("version = 2", "", "upgrade"),
        ('solvers = ["native:duel"]', "", "did you mean 'dual'"),
        ('solvers = ["native", "nowhere:solve"]', "", "cannot load"),
        ("", "dims = 3", "did you mean 'dim'"),
        ("", "dim = [2, -1]", "dim must be"),
        ("", 'problem = "k-ball"\nk = 5000', "k must be"),
        ("", "seeds = 100_000_000", "the limit is"),
        ("", "seeds = [1, 1]", "listed twice"),
        ("", 'file = "a.csv"', "either family or file"),
        ("", "full = { point = 3 }", "did you mean 'points'"),
        ("", f"points = {'[' * 9999}", "the limit is 64 levels"),
        ("", "points = [", "not a sound TOML"),
    ],
    ids=lambda text: text[:20],
)
def test_a_typo_is_reported_before_anything_runs(top, block, message, tmp_path):
    sound = '[[instances]]\nfamily = "cube"\n'
    (suite := tmp_path / "s.toml").write_text(
        f'{top}\n{sound}[[instances]]\nfamily = "normal"\n{block}'
    )
    with pytest.raises(InputError, match=message):
        compare.bench(suite, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def cases_of(table, suite):
    places = {tuple(row[: len(table["keys"])]) for row in table["rows"]}
    return [c for c in suite.cases if tuple(map(c.source.get, table["keys"])) in places]


@pytest.mark.parametrize("name", compare.suites())
def test_built_in_suites_are_sound_and_meet_their_published_rows(name):
    if name == "cavaleiro-3.5" and not DATA.is_dir():
        pytest.skip("../shared/data is absent")
    suite = read_suite(name, False, DATA)
    assert len(suite.cases) >= (2000 if name == "validate" else 2)
    for table in suite.published:
        # Building the published sizes is slow, so only a table that needs them asks for them.
        cases = cases_of(table, suite) or cases_of(table, read_suite(name, True, DATA))
        assert {entrant.name for case in cases for entrant in case.entrants} >= {*table["solvers"]}
