"""The compiler turns the loops of contraction and enclosure into packed vector instructions."""

import platform
import re

import pytest
from numba import types
from numba.core import config
from numba.core.caching import NullCache

from bsgo_kernels.arithmetic.vectors import extremes
from bsgo_kernels.runtime.compiler import entry
from bsgo_kernels.splines.patch import slab_extremes
from bsgo_kernels.splines.tensor import contract_axis

X86 = {
    "product": r"\b(v?mulpd|vfmadd\d+pd)\b",
    "minimum": r"\bv?minpd\b",
    "maximum": r"\bv?maxpd\b",
}
LANES = r"(\.2d\b|\s+(v\d+\.2d|z\d+\.d)\b)"
ARM = {
    "product": rf"\bfm(ul|la){LANES}",
    "minimum": rf"\bfmin(nm)?{LANES}",
    "maximum": rf"\bfmax(nm)?{LANES}",
}
PACKED = {"x86_64": X86, "amd64": X86, "aarch64": ARM, "arm64": ARM}.get(platform.machine().lower())
REALS, INTEGER = types.float64[::1], types.int64

pytestmark = [
    pytest.mark.skipif(PACKED is None, reason="this CPU's vector mnemonics are unknown"),
    pytest.mark.skipif(
        bool(config.DISABLE_JIT or config.BOUNDSCHECK), reason="needs kernels compiled for speed"
    ),
]


def packed_operations(function, *signature):
    compiled = entry(function)
    compiled._cache = NullCache()  # cached code keeps no assembly
    compiled.compile(signature)
    assembly = compiled.inspect_asm(signature)
    return {name for name, pattern in PACKED.items() if re.search(pattern, assembly)}


def test_contraction():
    def contract(source, matrix, order, points, run, out):
        return contract_axis(source, matrix, order, points, run, out)

    assert "product" in packed_operations(contract, REALS, REALS, INTEGER, INTEGER, INTEGER, REALS)


def test_range():
    assert {"minimum", "maximum"} <= packed_operations(lambda patch: extremes(patch), REALS)


def test_range_on_a_face():
    def face(patch, run, points, index):
        return slab_extremes(patch, run, points, index)

    assert {"minimum", "maximum"} <= packed_operations(face, REALS, INTEGER, INTEGER, INTEGER)


def test_a_serial_loop_shows_none():
    def recurrence(values):
        total = 0.0
        for i in range(len(values)):
            total = max(total * values[i] + 1.0, values[i])
        return total

    assert not packed_operations(recurrence, REALS)
