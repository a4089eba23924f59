import subprocess
import sys
import time
from pathlib import Path

import pytest

from pivotlab.compare.campaign.waiting import WaitingMeter

SPIN = """
import os
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
print(flush=True)
while True:
    pass
"""


@pytest.mark.skipif(not Path("/proc/self/schedstat").exists(), reason="no scheduler counts")
def test_processes_that_share_a_core_are_seen_to_wait():
    command = [sys.executable, "-c", SPIN]
    spinning = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(3)]
    try:
        for process in spinning:
            process.stdout.readline()
        meter = WaitingMeter()
        time.sleep(0.06)
        meter.share()
        time.sleep(0.3)
        # Each of three waits for two thirds of the time, and longer on a busy machine.
        assert meter.share() > 0.4
    finally:
        for process in spinning:
            process.kill()
            process.communicate()
