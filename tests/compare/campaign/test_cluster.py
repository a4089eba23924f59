import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
from campaigns import calls, gone, wait_for, write_suite
from support import needs

from pivotlab import compare


def lines(folder):
    return [json.loads(line) for line in (folder / "records.jsonl").read_text().splitlines()]


@needs("distributed")
def test_a_cluster_finishes_though_a_worker_is_killed(tmp_path):
    from distributed import LocalCluster

    suite, out = write_suite(tmp_path, ["native", "mine:logged"], range(10, 22)), tmp_path / "out"
    (tmp_path / "pause").touch()
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, **local) as cluster, ThreadPoolExecutor(1) as pool:
        words = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        words += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        workers = [subprocess.Popen([*words, "--dashboard-address", "127.0.0.1:0"]) for _ in "ab"]
        try:
            wait_for(lambda: len(cluster.scheduler.workers) == 2)
            campaign = pool.submit(compare.bench, suite, out, scheduler=cluster.scheduler_address)
            helper = wait_for(lambda: dict(calls(tmp_path)).get(13))
            psutil.Process(helper).parent().kill()
            wait_for(lambda: gone(helper))
            (tmp_path / "pause").unlink()
            assert campaign.result(120).ok
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert len(lines(out)) == len(compare.load(out)) == 24
