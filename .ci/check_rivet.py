"""Runs Rivet's analyses of dN/dη on Pb–Pb and p–Pb events, and compares the class that they fill with `simulate`.

Usage: check_rivet.py BINARY RIVET...    where RIVET... is the command that starts Rivet
"""

import csv
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from scipy.stats import chi2

# A right result fails this rarely.
LEVEL = 1e-4


@dataclass(frozen=True)
class Case:
    preset: str
    options: str
    events: int
    analysis: str
    histogram: str
    """That of the preset's centrality class."""
    lowest_pt: float
    judge: str = ""
    """If the analysis lists beams of another energy, this one must accept ours in its place."""


CASES = [
    Case("hadrons2760", "--conserve", 20, "ALICE_2013_I1225979", "d01-x01-y01", 0),
    Case("ppb5020", "", 1000, "ATLAS_2015_I1386475", "d02-x01-y05", 0.1, judge="ALICE_2014_I1244523"),
]
HIGHEST_PT = 1e4


def read_counts(yoda: Path, name: str) -> tuple[list[float], list[float]]:
    """A histogram's edges, and the sums of weights between them."""
    text = yoda.read_text().split(f" {name}\n", 1)[1].split("\nEND ", 1)[0]
    edges, rows = text.split("Edges(A1): ")[1].split("\n", 1)
    sums = [float(row.split()[0]) for row in rows.splitlines() if not row.startswith("#")]
    return json.loads(edges), sums[1:-1]


def check(case: Case, binary: str, rivet: list[str], scratch: Path) -> None:
    def run(arguments: str) -> None:
        subprocess.run([binary, *arguments.split(), "--quiet", "--no-figures"], check=True, cwd=scratch)

    def analyse(*options: str) -> None:
        subprocess.run([*rivet, "--quiet", *options, "-o", "out.yoda", "events/events.hepmc"], check=True, cwd=scratch)

    run(f"events {case.preset} {case.options} --events {case.events} --out events")
    analysis = f"{case.analysis}:cent=RAW"
    if case.judge:
        analyse("-a", f"{case.judge}:cent=RAW", "-n", "10")
    analyse("-a", analysis, *(["--ignore-beams"] if case.judge else []))
    edges, counts = read_counts(scratch / "out.yoda", f"/RAW/{analysis}/{case.histogram}")

    rows = [f"{low},{high},{case.lowest_pt},{HIGHEST_PT}\n" for low, high in pairwise(edges)]
    (scratch / "bins.csv").write_text("eta_low,eta_high,pt_low,pt_high\n" + "".join(rows))
    run(f"simulate {case.preset} --particles 1e6 --estimator histogram --data bins.csv --out spectra")
    total = 0.0
    with (scratch / "spectra/compare/bins.csv").open() as table:
        for row, count, (low, high) in zip(csv.DictReader(table), counts, pairwise(edges), strict=True):
            size = case.events * (high - low) * (HIGHEST_PT - case.lowest_pt)
            expected, error = size * float(row["model"]), size * float(row["model_error"])
            total += (count - expected) ** 2 / (expected + error**2)
    verdict = f"{case.preset} in {case.analysis}: χ² = {total:.1f} for {len(counts)} bins"
    if chi2.sf(total, len(counts)) < LEVEL:
        raise SystemExit(f"check_rivet: {verdict}")
    print(verdict)


if __name__ == "__main__":
    for case in CASES:
        with tempfile.TemporaryDirectory() as folder:
            check(case, str(Path(sys.argv[1]).resolve()), sys.argv[2:], Path(folder))
