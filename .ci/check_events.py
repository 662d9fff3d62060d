"""Reads event files with pyhepmc, SPARKX and pyarrow, and compares their dN/dη with `simulate`.

Usage: check_events.py BINARY
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow.csv
import pyarrow.parquet
import pyhepmc
from numpy.typing import NDArray
from sparkx.Oscar import Oscar

Floats = NDArray[np.float64]
EVENTS = 12


def require(condition: object, what: str) -> None:
    if not condition:
        raise SystemExit(f"check_events: {what}")


def read_hepmc(path: Path) -> list[Floats]:
    events = []
    with pyhepmc.open(path) as file:
        for number, event in enumerate(file):
            beams = [particle for particle in event.particles if particle.status == 4]
            final = [particle for particle in event.particles if particle.status == 1]
            require(event.event_number == number and len(event.vertices) == 1, "an event's header is wrong")
            require(len(beams) + len(final) == len(event.particles), "a particle has another status")
            require([(beam.pid, beam.momentum.e) for beam in beams] == [(1000822080, 208 * 1380)] * 2, "wrong beams")
            require(event.weight("Default") == 1 and event.heavy_ion.Npart_proj == 208, "weight or ions are wrong")
            require((event.momentum_unit, event.length_unit) == (pyhepmc.Units.GEV, pyhepmc.Units.MM), "wrong units")
            events.append(np.array([particle.momentum.eta() for particle in final]))
    return events


def read_oscar(path: Path) -> list[Floats]:
    """Through SPARKX, and back."""
    Oscar(str(path)).print_particle_lists_to_file(str(path.with_name("again.oscar")))
    events = Oscar(str(path.with_name("again.oscar"))).particle_objects_list()
    return [np.array([particle.pseudorapidity() for particle in event]) for event in events]


def from_table(table: pyarrow.Table) -> list[Floats]:
    require(set(table["source"].to_pylist()) == {"gg", "qg", "gq"}, "a source is missing")
    event, px, py, pz = (table[name].to_numpy() for name in ("event", "px", "py", "pz"))
    return [np.arcsinh(pz / np.hypot(px, py))[event == number] for number in np.unique(event)]


READERS: list[tuple[str, str, Callable[[Path], list[Floats]]]] = [
    ("--format hepmc3", "events.hepmc", read_hepmc),
    ("--format hepmc3 --gzip", "events.hepmc.gz", read_hepmc),
    ("--format oscar", "events.oscar", read_oscar),
    ("--format oscar --proper-time 5", "events.oscar", read_oscar),
    ("--format csv --gzip", "events.csv.gz", lambda path: from_table(pyarrow.csv.read_csv(path))),
    ("--format parquet", "events.parquet", lambda path: from_table(pyarrow.parquet.read_table(path))),
]


def check_balance(path: Path, participants: list[int], centrality: float) -> None:
    """Of events that conserve: what enters the vertex leaves it."""
    with pyhepmc.open(path) as file:
        for event in file:
            (vertex,), ions = event.vertices, event.heavy_ion
            entering, leaving = (
                np.sum([list(particle.momentum) for particle in side], axis=0)
                for side in (vertex.particles_in, vertex.particles_out)
            )
            require(np.allclose(entering, leaving, rtol=0, atol=1e-12 * entering[3]), "four-momentum is not conserved")
            require([ions.Npart_proj, ions.Npart_targ, ions.centrality] == [*participants, centrality], "wrong class")
            spectators = ions.Nspec_targ_n + ions.Nspec_targ_p
            require(spectators == 208 - participants[1] and ions.Nspec_proj_n >= 0, "wrong spectators")


def check_weights(run: Callable[[str, Path], None], scratch: Path) -> None:
    """Each reader finds the same weights, and SPARKX is not disturbed by them."""
    for name in "hepmc3", "oscar", "parquet":
        run(f"events ppb5020 --events 3 --trigger-pt 2:3 --format {name}", scratch / name)
    with pyhepmc.open(scratch / "hepmc3/events.hepmc") as file:
        weights = [event.weight("Default") for event in file]
    table = pyarrow.parquet.read_table(scratch / "parquet/events.parquet")
    require(set(table["weight"].to_pylist()) == set(weights) != {1}, "the weights differ")
    require(sum(map(len, read_oscar(scratch / "oscar/events.oscar"))) == len(table), "SPARKX loses weighted hadrons")


def main(binary: str, scratch: Path) -> None:
    def run(arguments: str, out: Path) -> None:
        subprocess.run([binary, *arguments.split(), "--quiet", "--no-figures", "--out", out], check=True)

    run("simulate --particles 1e6 --set binning.eta=-8:8:16", scratch / "spectra")
    expected = EVENTS * pyarrow.csv.read_csv(scratch / "spectra/dndeta.csv")["model"].to_numpy()
    for options, name, read in READERS:
        run(f"events --events {EVENTS} {options} --force", scratch / name)
        events = read(scratch / name / name)
        written = json.loads((scratch / name / "summary.json").read_text())["particles"]
        require((len(events), sum(map(len, events))) == (EVENTS, written), f"{name} lost events or particles")
        counts = np.histogram(np.concatenate(events), bins=16, range=(-8, 8))[0]
        chi2 = float(np.sum((counts - expected) ** 2 / expected))
        # Poisson counts in 16 bins exceed this once in 10⁴.
        require(chi2 < 45.9, f"{name} has χ² = {chi2:.1f} against simulate")
        print(f"{name}: {written} particles in {EVENTS} events, χ² = {chi2:.1f} for 16 bins")
    run("events hadrons2760 --conserve --events 5", scratch / "lead")
    check_balance(scratch / "lead/events.hepmc", [192, 191], 2.5)
    narrow = "--set central.flow_rapidity=4 --set fragmentation.multiplicity=3"
    run(f"events ppb5020 {narrow} --conserve --events 5", scratch / "proton")
    check_balance(scratch / "proton/events.hepmc", [1, 12], 15)
    check_weights(run, scratch)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], Path(folder))
