import pytest
from support import DATA

from pivotlab import compare, problems
from pivotlab.compare.campaign.shuffling import require_shufflable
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
        ("shuffles = -1", "", "shuffles must be"),
        ("shuffles = 100_000_000_000", "", "the limit is"),
        ("tolerance = []", "", "tolerance is empty"),
        ("", "tolerance = [1e-3, 0.001]", "listed twice"),
        ("", "tolerance = [1e-3, -1]", "tolerance must be"),
        ('labels = { nativ = "Ours" }', "", "did you mean 'native'"),
        ("labels = { native = 1 }", "", "must be text"),
        ('labels = { native = "qp:clarabel" }\nsolvers = "native,qp:clarabel"', "", "two solvers"),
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


def suite_of(text, folder):
    (folder / "s.toml").write_text(text)
    return read_suite(folder / "s.toml", False, None)


def test_shuffles_and_tolerances_stand_in_the_name(tmp_path):
    suite = suite_of(
        'solvers = ["native", "qp:clarabel"]\nlabels = { "QP:Clarabel" = "QP" }\n'
        '[[instances]]\nfamily = "cube"\npoints = 9\nshuffles = 2\ntolerance = [1e-3, 1e-6]\n'
        '[[instances]]\nfamily = "cube"\npoints = 9\ntolerance = 1e-3\n',
        tmp_path,
    )
    assert suite.labels == {"qp:clarabel": "QP"}
    assert [case.name.removeprefix("ball cube 9x3 seed=0") for case in suite.cases] == [
        " shuffle=0 tolerance=0.001",
        " shuffle=0 tolerance=1e-06",
        " shuffle=1 tolerance=0.001",
        " shuffle=1 tolerance=1e-06",
        "",
    ]
    assert [case.settings.tolerance for case in suite.cases] == [1e-3, 1e-6, 1e-3, 1e-6, 1e-3]
    assert {"shuffle": 1, "tolerance": 1e-6}.items() <= suite.cases[3].source.items()


@pytest.mark.parametrize("name", problems.catalogue.PROBLEMS)
def test_a_shuffle_has_the_same_rows_in_a_seeded_order(name, tmp_path):
    def written(case):
        problems.write(case.load(), tmp_path / "rows.csv")
        return (tmp_path / "rows.csv").read_text().splitlines()

    block = f'[[instances]]\nproblem = "{name}"\nfamily = "normal"\npoints = 14\n'
    cases = suite_of(f'solvers = "native"\n{block}{block}shuffles = 2', tmp_path).cases
    given, first, second = map(written, cases)
    assert sorted(given) == sorted(first) == sorted(second)
    assert given != first != second == written(cases[2])


def test_data_that_would_stay_behind_is_not_shuffled():
    class Weighted(problems.EnclosingBall):
        def to_table(self):
            return super().to_table() | {"weights": [1, 2]}

    with pytest.raises(InputError, match="its weights may refer to the rows"):
        require_shufflable(Weighted([[0], [1]]))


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
