import csv
import json
import math
import re
import shutil
from importlib import resources
from pathlib import Path

import pandas as pd
import pytest

from pivotlab import compare
from pivotlab.compare.reporting import ranking
from pivotlab.problems import InputError

#: A campaign as version 1 stores it. It must keep opening, so it is never written anew.
STORED = Path(__file__).with_name("campaign_v1")
NASTY = '=HYPERLINK("x")<script>a</script>|\\input{b}$x^$ 5%\n# c'


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(STORED, tmp_path / "campaign"))


def rewrite(folder, change):
    lines = [json.loads(line) for line in (folder / "records.jsonl").read_text().splitlines()]
    (folder / "records.jsonl").write_text(
        "".join(json.dumps(change(line)) + "\n" for line in lines)
    )


def test_a_stored_campaign_opens_whole(folder):
    table = compare.load(folder).to_pandas()
    assert list(table["verdict"]) == ["agree", "agree", "wrong"] * 2
    assert table["value"][0] == pytest.approx(table["value"][1])


def test_failures_are_charged_the_limit(folder):
    rewrite(
        folder,
        lambda line: line | {"seconds": line["rows"] / (1 + (line["side"] != "model")) / 1e3},
    )
    (contest,) = ranking.contests(compare.load(folder))
    rows = {row[0]: row[2:4] for row in ranking.ranking(contest).rows}
    assert rows["native"] == pytest.approx([1, math.sqrt(0.006 * 0.021) - 0.001])
    assert rows["mine:centroid"] == pytest.approx([0, 5])
    curves = [ratios.tolist() for ratios in ranking.profile_curves(contest).values()]
    assert curves == [[1, 1], [2, 2], []]


def test_the_page_is_self_contained_and_starts_with_the_disagreements(folder):
    (path,) = compare.report(folder)
    page = path.read_text()
    assert re.findall("<h2[^>]*>(.*)</h2>", page)[:2] == [
        "Disagreements",
        "Beside the published figures",
    ]
    assert set(re.findall(r'(?:src|href)="([^#].{9})', page)) == {"data:image"}
    assert {*re.findall('href="#(.*?)"', page)} <= {*re.findall('id="(.*?)"', page)}
    assert "published (other hardware)" in page


def test_a_users_names_stay_text_in_every_format(folder):
    rewrite(folder, lambda line: line | {key: NASTY + line[key] for key in ("solver", "instance")})
    html, markdown, latex = (
        compare.report(folder, f)[0].read_text() for f in ("html", "md", "latex")
    )
    script = (resources.files("pivotlab.compare.reporting") / "runs.js").read_text()
    assert re.findall("<script>(.*?)</script>", html, re.DOTALL) == [script]
    assert "<script>" not in markdown
    assert "\n# c" not in markdown
    assert r"\|\\input" in markdown
    unbroken = latex.replace(r"\allowbreak{}", "")
    assert r"\textbackslash{}input\{b\}\$x\textasciicircum{}\$ 5\% \# c" in unbroken
    for path in compare.report(folder, "csv"):
        with path.open(newline="") as file:
            assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row)
    assert pd.read_csv(folder / "results.csv")["solver"][0] == f"'{NASTY}native"


def test_an_unfinished_campaign_says_so(folder):
    lines = (folder / "records.jsonl").read_text().splitlines(keepends=True)
    (folder / "records.jsonl").write_text("".join(lines[:4]))
    assert "unfinished: 6 runs are planned" in compare.report(folder, "md")[0].read_text()


def test_what_cannot_be_read_is_named(folder):
    with pytest.raises(InputError, match="holds no campaign"):
        compare.report(folder.parent)
    rewrite(folder, lambda line: line | {"format": 99})
    with pytest.raises(InputError, match="line 1 has format 99; upgrade"):
        compare.load(folder)
    (folder / "records.jsonl").write_text("\n{]\n")
    with pytest.raises(InputError, match="line 2 is damaged"):
        compare.load(folder)
