import json
import os
import subprocess
import sys

import pytest


@pytest.fixture
def run(tmp_path_factory):
    """Runs code in a new process with more environment variables, and reads the JSON it prints."""

    def run_code(code, **environment):
        script = tmp_path_factory.mktemp("script") / "script.py"
        script.write_text(code)
        done = subprocess.run(
            [sys.executable, "-W", "error", script],
            env=os.environ | {key: str(value) for key, value in environment.items()},
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run_code
