"""Finds or generates the models, and gives each as one plain file that every solver reads."""

from __future__ import annotations

import bz2
import gzip
import lzma
import re
import shutil
import zlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import zstandard

from . import BenchError
from .solvers import Triphase

FORMATS = (".mps", ".lp")
COMPRESSIONS: dict[str, Callable[..., Any]] = {
    ".gz": gzip.open,
    ".bz2": bz2.open,
    ".xz": lzma.open,
    ".zst": zstandard.open,
}
# Each sample's generator, and the sizes that differ from its defaults.
SAMPLES: dict[str, tuple[str, dict[str, int]]] = {
    "airlift": ("airlift", {}),
    "airlift-60-days": ("airlift", {"days": 60}),
    "production": ("production", {}),
    "roads": ("roads", {}),
}


def find(paths: Sequence[Path]) -> dict[str, Path]:
    """The files among `paths` and the MPS and LP files in its folders, by the name to show."""
    files: list[Path] = []
    for path in paths:
        if path.is_file():
            files.append(path)
            continue
        inside = [file for file in path.iterdir() if file.is_file() and format_of(file) in FORMATS]
        if not inside:
            raise BenchError(f"{path}: the folder has no .mps or .lp file, plain or compressed")
        files += sorted(inside, key=natural_order)
    files = list(dict.fromkeys(files))
    stems = [uncompressed(file).stem for file in files]
    return {
        stem if stems.count(stem) == 1 else str(file): file.absolute()
        for stem, file in zip(stems, files)
    }


def natural_order(file: Path) -> str:
    """Sorts pds-20 before pds-100."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), file.name)


def uncompressed(file: Path) -> Path:
    return file.with_suffix("") if file.suffix.lower() in COMPRESSIONS else file


def format_of(file: Path) -> str:
    return uncompressed(file).suffix.lower()


def generate(triphase: Triphase, kind: str, sizes: Mapping[str, int], scratch: Path) -> Path:
    """An MPS file, or for roads a folder of tables."""
    model = scratch / (kind if kind == "roads" else f"{kind}.mps")
    options = [f"--{option}={size}" for option, size in sizes.items()]
    triphase.call("generate", kind, *options, "--output", model)
    return model


def plain(triphase: Triphase, model: Path, scratch: Path) -> Path:
    """`model` as an uncompressed MPS or LP file. Other formats are converted to MPS."""
    if model.suffix in FORMATS:
        return model
    if format_of(model) not in FORMATS:
        triphase.call("convert", model, scratch / "model.mps")
        return scratch / "model.mps"
    copy = scratch / f"model{format_of(model)}"
    opener = COMPRESSIONS.get(model.suffix.lower(), open)
    try:
        with opener(model, "rb") as source, copy.open("wb") as target:
            shutil.copyfileobj(source, target)
    except (OSError, EOFError, lzma.LZMAError, zlib.error, zstandard.ZstdError) as error:
        raise BenchError(f"{model}: {error}") from error
    return copy


def checksum(file: Path) -> int:
    """Also brings the file into the system's cache, so that the first solver does not pay."""
    total = 0
    with file.open("rb") as source:
        while chunk := source.read(1 << 20):
            total = zlib.crc32(chunk, total)
    return total
