"""Checks the readers on real files, and the exports with other people's readers.

Usage: python .ci/check_formats.py BINARY SHARED_DIR

Needs the PyPI packages hepdata-validator, babyyoda, numpy and PyYAML.
"""

import argparse
import csv
import importlib
import json
import math
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

SAMPLES = 14
# Every way in which a label could stop being text in YAML or end a YODA object.
LABEL = "yes: 1e3 # \"a\" 'b' \\ {η}\n---\nEND YODA_ESTIMATE1D_V3\n\u2028\u2212"

# PyYAML ships without type information.
yaml = importlib.import_module("yaml")


class Point(NamedTuple):
    low: float
    high: float
    value: float
    error: float


def require(condition: bool, failure: str) -> None:
    if not condition:
        sys.exit(f"check_formats: {failure}")


def run(binary: Path, *arguments: str | Path) -> str:
    command = [str(binary), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    require(done.returncode == 0, f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


def points(table: str, axis: str, value: str, error: str) -> list[Point]:
    rows = csv.DictReader(row for row in table.split("\n") if not row.startswith("#"))
    columns = [f"{axis}_low", f"{axis}_high", value, error]
    return [Point(*(float(row[name] or 0) for name in columns)) for row in rows]


def compare(what: str, found: list[Point], expected: list[Point]) -> None:
    """Allows for the six digits to which tables are rounded."""
    require(len(found) == len(expected) > 0, f"{what} has {len(found)} points")
    for one, other in zip(found, expected, strict=True):
        pairs = zip(one, other, strict=True)
        agree = all(math.isclose(a, b, rel_tol=1e-5) for a, b in pairs)
        require(agree, f"{what} has {one} in place of {other}")


def check_samples(binary: Path, folder: Path) -> None:
    """Each sample must give the first point that SOURCES.md records for it."""
    lines = (folder / "SOURCES.md").read_text(encoding="utf-8").splitlines()
    rows = [line.strip("| ").split(" | ") for line in lines if line.startswith("| `")]
    require(len(rows) == SAMPLES, f"SOURCES.md lists {len(rows)} files")
    for name, *_, place, value, up, down in rows:
        match = re.search(r"(pT|eta|M) (?:= )?(-?[\d.]+)(?: to (-?[\d.]+))?", place)
        if match is None:
            sys.exit(f"check_formats: no bin in {place!r}")
        variable, low, high = match.groups()
        error = (float(up) + float(down)) / 2
        expected = Point(float(low), float(high or low), float(value), error)

        axis, observable = ("eta", "dndeta") if variable == "eta" else ("pt", "pt")
        path = folder / name.strip("`")
        table = run(binary, "import", path, "--table", "1", "--as", observable)
        compare(path.name, points(table, axis, "value", "total")[:1], [expected])


def check_statements(binary: Path, folder: Path) -> None:
    """Samples that say what they are need no choice but the table."""
    table = run(
        binary, "import", folder / "alice_pbpb2760_dndeta.json", "--table", "0-5%"
    )
    stated = "# collision: 208Pb + 208Pb at 2760 GeV\n"
    require(stated in table, f"ALICE's collision is not in\n{table}")
    table = run(
        binary, "import", folder / "phenix_ppg023_fig8a.yaml", "--table", "0-92%"
    )
    expected = Point(0.5, 0.6, *(math.tau * 0.55 * x for x in (22.3, 1.83374)))
    compare("PHENIX's yield", points(table, "pt", "value", "total")[:1], [expected])


def check_archives(binary: Path, out: Path, dndeta: list[Point]) -> None:
    """Python packs the exported submission as HEPData would."""
    for kind in ("zip", "gztar"):
        archive = shutil.make_archive(str(out / "record"), kind, out, "hepdata")
        table = run(binary, "import", archive, "--table", "dndeta")
        compare(archive, points(table, "eta", "value", "total"), dndeta)


def check_hepdata(out: Path, dndeta: list[Point]) -> dict[str, str]:
    """Returns the description of each table."""
    from hepdata_validator.full_submission_validator import FullSubmissionValidator

    folder = out / "hepdata"
    validator = FullSubmissionValidator()
    is_valid = validator.validate(directory=str(folder))
    messages = [m.message for file in validator.get_messages().values() for m in file]
    require(is_valid, f"hepdata-validator refuses the submission: {messages}")

    index = yaml.safe_load_all((folder / "submission.yaml").read_bytes())
    tables = {table["name"]: table for table in index if "data_file" in table}
    require({"dndeta", "pt_eta"} <= tables.keys(), f"the tables are {list(tables)}")
    data = yaml.safe_load((folder / tables["dndeta"]["data_file"]).read_bytes())
    found = []
    for edges, point in zip(
        data["independent_variables"][0]["values"],
        data["dependent_variables"][0]["values"],
        strict=True,
    ):
        error = sum(source["symerror"] for source in point.get("errors", []))
        found.append(Point(edges["low"], edges["high"], point["value"], error))
    compare("HEPData's dndeta", found, dndeta)
    return {name: table["description"] for name, table in tables.items()}


def check_yoda(out: Path, dndeta: list[Point]) -> dict[str, str]:
    """Returns the title of each object."""
    from babyyoda.grogu import read

    path = out / "spectra.yoda"
    objects: dict[str, Any] = {
        name.removeprefix("/RDM_MC/"): estimate
        for name, estimate in read(str(path)).items()
    }
    count = len(re.findall(rb"^BEGIN ", path.read_bytes(), re.MULTILINE))
    require(len(objects) == count, f"{len(objects)} of {count} YODA objects are read")
    require({"dndeta", "pt_eta"} <= objects.keys(), f"the objects are {list(objects)}")
    for name, estimate in objects.items():
        fits = len(estimate.bins()) == len(estimate.xEdges()) - 1
        require(fits, f"the edges of YODA's {name} do not match its bins")

    edges, bins = objects["dndeta"].xEdges(), objects["dndeta"].bins()
    found = [
        Point(low, high, content.val(), content.totalErrAvg())
        for low, high, content in zip(edges[:-1], edges[1:], bins, strict=True)
    ]
    compare("YODA's dndeta", found, dndeta)
    return {
        name: yaml.safe_load(estimate.d_annotations["Title"])
        for name, estimate in objects.items()
    }


def check_exports(binary: Path, out: Path, *config: Path) -> list[dict[str, str]]:
    """Returns the labels of the tables in each format."""
    run(binary, "simulate", *config, "--particles", "1e5", "--no-figures", "--out", out)
    table = (out / "dndeta.csv").read_text(encoding="utf-8")
    dndeta = points(table, "eta", "model", "model_error")
    check_archives(binary, out, dndeta)
    return [check_hepdata(out, dndeta), check_yoda(out, dndeta)]


def check_label(binary: Path, scratch: Path) -> None:
    """The data set's bins overlap and are out of order, and its name looks a number."""
    data = scratch / "1e3.csv"
    rows = ["eta_low,eta_high,value,total", "2,3,1600,50", "0,1,1650,50", "0,2,1700,50"]
    data.write_text("\n".join(rows) + "\n", encoding="utf-8")
    config = scratch / "label.toml"
    config.write_text(
        f"[[data]]\nfile = {json.dumps(str(data))}\nlabel = {json.dumps(LABEL)}\n",
        encoding="utf-8",
    )
    for labels in check_exports(binary, scratch / "labelled", config):
        label = labels.get(data.stem)
        require(label == LABEL, f"the label {LABEL!r} comes back as {label!r}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("shared", type=Path)
    arguments = parser.parse_args()
    binary = arguments.binary.resolve()

    check_samples(binary, arguments.shared / "formats")
    check_statements(binary, arguments.shared / "formats")
    with tempfile.TemporaryDirectory() as scratch:
        check_exports(binary, Path(scratch) / "default")
        check_label(binary, Path(scratch))
    print(f"check_formats: {SAMPLES} samples and both exports are right")


if __name__ == "__main__":
    main()
