"""Runs configs/slurm.sh, srun, and an array whose failed tasks are sent again on a real Slurm,
and compares their merges with a local run.

Usage: with-slurm check_slurm.py BINARY
"""

import csv
import math
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

SCRIPT = Path(__file__).parent.parent / "configs/slurm.sh"
RUN = ["simulate", "pbpb5020", "--particles", "3e6", "--seed", "5"]


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def numbers(folder: Path) -> list[float]:
    rows = [row for name in ("dndeta", "pt_eta") for row in csv.DictReader((folder / f"{name}.csv").open())]
    return [float(row[column]) for row in rows for column in ("model", "model_error")]


def wait(is_done: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + 120
    while not is_done():
        if time.monotonic() > deadline:
            raise SystemExit(f"check_slurm: waited in vain for {what}")
        time.sleep(0.2)


def drain() -> None:
    wait(lambda: not run("squeue", "--noheader"), "the queue to empty")


def send_again(binary: str, folder: Path) -> None:
    job = shlex.join([binary, *RUN, "--shard", "auto", "--resume", "--out", str(folder / "shards")])
    for tasks, failed in [("1-5", [1, 2, 4]), ("2", []), ("2,3,5", [])]:
        run("sbatch", f"--array={tasks}", f"--output={folder}.log", "--wrap", job)
        drain()
        for index in failed:
            shutil.rmtree(folder / f"shards/shard-{index:04}")
    run(binary, "merge", folder / "shards", "--out", folder)


def check_signal(folder: Path) -> None:
    run(SCRIPT, "1", folder, "simulate", "--particles", "1e11", "--checkpoint-every", "1e6")
    wait((folder / "shards/shard-0000/checkpoint.bin").exists, "the run to begin")
    run("scancel", "--signal=USR1", "--name=rdm-mc")
    wait(lambda: "a checkpoint is saved" in (folder / "logs/shard-0.log").read_text(), "a checkpoint on SIGUSR1")
    run("scancel", "--name=rdm-mc-merge")
    run("scancel", "--name=rdm-mc")
    drain()


def main(binary: str, scratch: Path) -> None:
    os.environ.update(RDM_MC=binary, SLURM_OPTIONS="--array=%2")
    run(SCRIPT, "4", scratch / "100%a job array", *RUN)
    drain()
    print((scratch / "100%a job array/logs/merge.log").read_text(), end="")
    send_again(binary, scratch / "again")
    check_signal(scratch / "signal")

    run("srun", "--ntasks=2", "--overcommit", binary, *RUN, "--shard", "auto", "--out", scratch / "ranks")
    run(binary, "merge", scratch / "ranks", "--out", scratch / "srun")
    run(binary, *RUN, "--out", scratch / "local")
    for merged in (scratch / "100%a job array/merged", scratch / "again", scratch / "srun"):
        pairs = zip(numbers(merged), numbers(scratch / "local"), strict=True)
        # Errors are written to seven digits.
        if not all(math.isclose(a, b, rel_tol=2e-6) for a, b in pairs):
            raise SystemExit(f"check_slurm: {merged} differs from the local run")
    print("The job array, the one that was sent again and srun all equal the local run")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], Path(folder))
