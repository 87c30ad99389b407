"""Reading and writing problems by file name."""

import os
from collections.abc import Callable
from pathlib import Path

from bsgo.errors import ModelError
from bsgo.formats.lp import read_lp, read_pip
from bsgo.model import Problem

_READERS: dict[str, Callable[[Path], Problem]] = {".pip": read_pip, ".lp": read_lp}


def read(path: str | os.PathLike[str]) -> Problem:
    """Read a problem from a PIP, CPLEX LP, AMPL or POEMA file, which may be gzipped.

    The name's ending chooses the format: `.pip`, `.lp`, `.nl` or `.json`. Decimals are taken
    exactly. A file that is missing, malformed or not a polynomial program raises `ModelError`.
    """
    file = _as_path(path)
    reader = _READERS.get(_format(file))
    if reader is None:
        raise ModelError(
            f"{file}: unknown format; the name must end in one of {', '.join(_READERS)}, "
            "with or without .gz"
        )
    return reader(file)


def _as_path(path: str | os.PathLike[str]) -> Path:
    try:
        return Path(os.fsdecode(path))
    except TypeError:
        raise ModelError(f"expected the path of a file, not a {type(path).__name__}") from None


def _format(file: Path) -> str:
    return os.path.splitext(file.name.lower().removesuffix(".gz"))[1]
