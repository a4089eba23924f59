import json

from campaigns import folder_of, right, wrong


def test_diff_exits_with_1_on_a_lost_run(run, tmp_path):
    folder_of(tmp_path / "old", {"[red]one": right}, seeds=[0, 1])
    folder_of(tmp_path / "new", {"[red]one": wrong})
    assert run("diff old old")[0] == 0
    code, out, err = run("diff old new")
    assert code == 1 and "[red]one has lost 1 run." in out and "now wrong" in out
    assert "Could not pair 1 run" in err
    code, out, _ = run("diff old new --json")
    (entry,) = json.loads(out)
    assert (code, entry["lost"], entry["ratio"], entry["low"]) == (1, ["s0"], None, None)
    assert run("diff old nowhere")[0] == run("diff old new --slower 0.5")[0] == 2
