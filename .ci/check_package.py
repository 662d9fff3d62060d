"""Installs the Python package as its users do, and runs the main job, the tutorial and the examples with it.

Usage: python .ci/check_package.py WHEEL

The wheel, a source package and a git URL each go into a new environment outside the checkout.
"""

import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
# The builds from source show that nothing is missing there, for which unoptimised code is enough.
QUICK_BUILD = "--profile dev --locked --config profile.dev.package.rdm-mc.opt-level=0"


def run(folder: Path, *command: str | Path) -> str:
    environment = {**os.environ, "CARGO_TARGET_DIR": str(ROOT / "target"), "MATURIN_PEP517_ARGS": QUICK_BUILD}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", check=False)
    if done.returncode != 0:
        sys.exit(f"check_package: {' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def check_install(folder: Path, source: str | Path, particles: str) -> None:
    folder.mkdir()
    run(folder, sys.executable, "-m", "venv", "venv")
    run(folder, "venv/bin/pip", "install", "--quiet", source)
    report = run(folder, "venv/bin/rdm-mc", "simulate", "--particles", particles)
    script = f"import rdm_mc; print(rdm_mc.simulate(rdm_mc.Config('pbpb2760', {{'run.particles': {particles}}})))"
    same = report.startswith(run(folder, "venv/bin/python", "-c", script))
    if not (same and "148 points" in report and (folder / "results/001/figures/dndeta.png").exists()):
        sys.exit(f"check_package: the main job from {source} gave\n{report}")
    print(f"{source} installs, and runs the main job")


def is_like(shown: str, printed: str) -> bool:
    """The words must be the same. The numbers may differ a little, as a posterior's noise does between machines."""
    numbers = zip(NUMBER.findall(shown), NUMBER.findall(printed))
    is_close = all(math.isclose(float(a), float(b), rel_tol=0.02, abs_tol=4 * last_digit(a)) for a, b in numbers)
    return NUMBER.sub("0", shown).split() == NUMBER.sub("0", printed).split() and is_close


def last_digit(number: str) -> float:
    return 10.0 ** -len(number.partition(".")[2])


def check_tutorial(folder: Path) -> None:
    """Runs the blocks from the first command after the build on. A block of text shows lines that the last one printed."""
    text = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    shutil.copytree(ROOT / "data", folder / "data")
    printed = ""
    for before, language, block in re.findall(r"(.*?)```(\w+)\n(.*?)```", text[text.index("Then run") :], re.DOTALL):
        if language == "toml":
            (folder / re.findall(r"`(\w+\.toml)`", before)[-1]).write_text(block, encoding="utf-8")
        elif language == "text":
            for line in block.splitlines():
                if not any(is_like(line, own) for own in printed.splitlines()):
                    sys.exit(f"check_package: the tutorial shows\n{line}\nand the command printed\n{printed}")
        elif "Table1.yaml" not in block:
            printed = run(folder, sys.executable if language == "python" else "sh", "-c", block)
            print(printed, end="")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        check_tutorial(scratch)
        print(run(scratch, sys.executable, ROOT / "examples/fit_with_iminuit.py"), end="")
        print(run(scratch, sys.executable, ROOT / "examples/posterior_with_emcee.py", "40"), end="")
        for example in ["validate_own_solver", "law_in_energy", "laws_in_centrality"]:
            print(run(scratch, sys.executable, ROOT / f"examples/{example}.py"), end="")
        for picture in ["star/figures/pt_log.png", "star.png", "posterior/figures/corner.png", "posterior.png", "pulls.png"]:
            if not (scratch / picture).exists():
                sys.exit(f"check_package: {picture} was not drawn")

        with zipfile.ZipFile(sys.argv[1]) as wheel:
            if not any(file.endswith("THIRD_PARTY_LICENSES") for file in wheel.namelist()):
                sys.exit("check_package: the wheel lacks the licence notices")
        check_install(scratch / "wheel", Path(sys.argv[1]).resolve(), "1e6")
        run(ROOT, "maturin", "sdist", "--out", scratch / "dist")
        check_install(scratch / "source", next((scratch / "dist").iterdir()), "1e3")
        check_install(scratch / "git", f"git+{ROOT.as_uri()}", "1e3")


if __name__ == "__main__":
    main()
