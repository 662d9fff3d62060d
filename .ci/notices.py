"""Writes python/THIRD_PARTY_LICENSES: the licence notices of every crate that the Python module links.

Usage: python .ci/notices.py [--check]

With --check it changes nothing, and fails if the file is out of date.
"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
NOTICES = ROOT / "python/THIRD_PARTY_LICENSES"
NAME_OF_A_NOTICE = re.compile(r"licen[sc]e|copying|copyright|notice", re.IGNORECASE)
RULE = "=" * 100


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def linked_packages() -> list[dict[str, Any]]:
    """Macros and build scripts leave no code of their own in the module. Every platform counts."""
    tree = cargo("tree", "-p", "rdm-mc-python", "--edges", "normal,no-proc-macro", "--target", "all", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    packages = json.loads(cargo("metadata", "--format-version", "1"))["packages"]
    return [own for own in packages if own["source"] and (own["name"], f"v{own['version']}") in linked]


def texts(package: dict[str, Any]) -> list[str]:
    """Where a crate offers the choice between MIT and Apache, MIT is taken."""
    folder, licence = Path(package["manifest_path"]).parent, package["license"] or ""
    files = [file for file in sorted(folder.rglob("*")) if NAME_OF_A_NOTICE.match(file.name) and file.is_file()]
    files = [file for file in files if file.suffix != ".rs" and len(file.relative_to(folder).parts) <= 3]
    if "AND" not in licence and any("MIT" in file.name.upper() for file in files):
        files = [file for file in files if "APACHE" not in file.name.upper()]
    found = [file.read_text(encoding="utf-8", errors="replace").strip() for file in files]
    authors = ", ".join(re.sub(r"\s*<.*>", "", author) for author in package["authors"]) or "its authors"
    return found or [f"This crate ships no licence file. It is by {authors}, under {licence}."]


def notices() -> str:
    users: dict[str, list[str]] = {}
    for package in sorted(linked_packages(), key=lambda own: (own["name"], own["version"])):
        for text in dict.fromkeys(texts(package)):
            users.setdefault(text, []).append(f"{package['name']} {package['version']} ({package['license']})")
    sections = ["\n".join([RULE, *names, RULE, "", text, ""]) for text, names in users.items()]
    head = "rdm-mc links the following crates, and Rust's standard library (MIT OR Apache-2.0).\n"
    return "\n".join([head, *sections])


def main() -> None:
    text = notices()
    if "--check" not in sys.argv:
        NOTICES.write_text(text, encoding="utf-8")
    elif NOTICES.read_text(encoding="utf-8") != text:
        sys.exit(f"notices: {NOTICES.name} is out of date; run python .ci/notices.py")


if __name__ == "__main__":
    main()
