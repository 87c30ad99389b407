"""The problems of a run, with what is known about them."""

import csv
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import partial
from typing import NamedTuple

import bsgo
from bench.peers.checking import Reference

PAPER_SET = "paper"
SUFFIXES = (".pip", ".lp", ".nl", ".json")

PAPER_OPTIMA = {
    "P1": 0.0685717149858487,
    "P2": -4.0,
    "P3": -5.508013271595274,
    "P4": 0.7417819582470549,
    "P5": -4.0,
    "P6": 0.0,
    "P7": 1.089863971418939,
    "P8": -17.0,
    "P9": -361.5,
    "P10": 2994.471066146820,
    "STP1": -11.0,
}


class Case(NamedTuple):
    name: str
    read: Callable[[], bsgo.Problem]
    reference: Reference


def cases_in(folder, patterns):
    """The model files in the folder, or the paper's problems, whose names match a pattern."""
    if folder is None:
        cases = [
            Case(name, partial(bsgo.problems.PAPER.get, name), Reference("optimal", value))
            for name, value in PAPER_OPTIMA.items()
        ]
    else:
        references = _references(folder / "reference.csv")
        cases = []
        for path in sorted(folder.iterdir()):
            plain = path.with_name(path.name.removesuffix(".gz"))
            if plain.suffix.lower() in SUFFIXES:
                name = path.name if any(case.name == plain.stem for case in cases) else plain.stem
                cases.append(
                    Case(name, partial(bsgo.read, path), references.get(name, Reference()))
                )
    return [case for case in cases if any(fnmatchcase(case.name, p) for p in patterns)]


def _references(path):
    if not path.exists():
        return {}
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = csv.DictReader(file)
        return {row["name"]: Reference(row["kind"], float(row["value"] or "nan")) for row in rows}
