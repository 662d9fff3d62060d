import subprocess
import sys

import pytest
import rdm_mc

SMALL = {
    "binning.eta": "-6:6:12",
    "binning.joint_eta": "0:2:2",
    "binning.pt": [0, 1, 2, 3],
    "run.particles": 1e5,
    "run.seed": 7,
}


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def small():
    return rdm_mc.Config("pbpb5020", SMALL)


@pytest.fixture
def command(tmp_path):
    """Runs the command line on a configuration, and returns what it printed."""

    def run(name, config, *arguments, status=0):
        (tmp_path / "given.toml").write_text(config.to_toml(), encoding="utf-8")
        line = [sys.executable, "-m", "rdm_mc", name, "given.toml", *arguments]
        done = subprocess.run(line, capture_output=True, encoding="utf-8", check=False)
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    return run
