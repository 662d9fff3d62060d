"""Runs configs/slurm.sh, and srun, on a real Slurm, and compares their merges with a local run.

Usage: with-slurm check_slurm.py BINARY
"""

import csv
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RUN = ["simulate", "pbpb5020", "--particles", "3e6", "--seed", "5"]


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def numbers(folder: Path) -> list[float]:
    rows = [row for name in ("dndeta", "pt_eta") for row in csv.DictReader((folder / f"{name}.csv").open())]
    return [float(row[column]) for row in rows for column in ("model", "model_error")]


def main(binary: str, scratch: Path) -> None:
    os.environ["RDM_MC"] = binary
    run(Path(__file__).parent.parent / "configs/slurm.sh", "4", scratch / "job array", *RUN)
    deadline = time.monotonic() + 120
    while run("squeue", "--noheader") and time.monotonic() < deadline:
        time.sleep(0.5)
    print((scratch / "job array/logs/merge.log").read_text(), end="")

    run("srun", "--ntasks=2", "--overcommit", binary, *RUN, "--shard", "auto", "--out", scratch / "ranks")
    run(binary, "merge", scratch / "ranks", "--out", scratch / "srun")
    run(binary, *RUN, "--out", scratch / "local")
    for merged in (scratch / "job array/merged", scratch / "srun"):
        pairs = zip(numbers(merged), numbers(scratch / "local"), strict=True)
        # Errors are written to seven digits.
        if not all(math.isclose(a, b, rel_tol=2e-6) for a, b in pairs):
            raise SystemExit(f"check_slurm: {merged} differs from the local run")
    print("The job array and srun both equal the local run")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], Path(folder))
