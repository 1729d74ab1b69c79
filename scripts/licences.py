"""Prints the licences of the crates in the command and the wheel, and of the C code they bundle."""

from __future__ import annotations

import json
import re
import subprocess
import sys
from pathlib import Path

NOTICE = re.compile(r"licen[cs]e|copying|notice|third.party", re.IGNORECASE)
SOURCES = {".rs", ".py", ".c", ".h", ".cpp", ".yml"}


def cargo(*words: str) -> str:
    command = ["cargo", *words, "--locked", "--features", "triphase-python/extension"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def linked_crates() -> set[tuple[str, str]]:
    """The name and version of each crate that ends up in a binary."""
    tree = cargo("tree", "--workspace", "--edges", "normal,no-proc-macro", "--prefix", "none")
    return {(name, version) for name, version in re.findall(r"^(\S+) v(\S+)", tree, re.MULTILINE)}


def notices(folder: Path) -> list[str]:
    paths = (path for path in sorted(folder.rglob("*")) if NOTICE.search(path.name))
    files = (path for path in paths if path.is_file() and path.suffix not in SOURCES)
    return [path.read_text(encoding="utf-8", errors="replace").strip() for path in files]


def main() -> None:
    linked = linked_crates()
    users: dict[str, list[str]] = {}
    for crate in json.loads(cargo("metadata", "--format-version", "1"))["packages"]:
        if crate["source"] and (crate["name"], crate["version"]) in linked:
            texts = notices(Path(crate["manifest_path"]).parent)
            for text in texts or [f"Licence: {crate['license']}"]:
                users.setdefault(text, []).append(f"{crate['name']} {crate['version']}")
    for text, names in users.items():
        section = f"{'=' * 80}\n{', '.join(dict.fromkeys(names))}\n\n{text}\n\n"
        sys.stdout.buffer.write(section.encode())


if __name__ == "__main__":
    main()
