"""Numba's disk cache, keyed on every kernel source so that an edit to a callee is noticed."""

import contextlib
import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core import config
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache

# Called with the entry's name just before it compiles, which takes many seconds.
compile_listeners: list[Callable[[str], None]] = []


@functools.cache
def source_digest() -> str:
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def announce(name: str) -> None:
    for listener in compile_listeners:
        listener(name)


class PackageCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        name = self._impl.filename_base + ("-checked" if config.BOUNDSCHECK else "")
        stamp = (source_digest(), self._impl.locator.get_source_stamp())
        self._cache_file = IndexDataCacheFile(self._cache_path, name, stamp)

    def load_overload(self, call: Any, context: Any) -> Any:
        # Numba's own method first loads all of its typing rules, which a cached entry never uses.
        loaded = None
        with contextlib.suppress(OSError, EOFError):
            loaded = self._load_overload(call, context)
        if loaded is None:
            announce(self._py_func.__name__)
        return loaded

    def save_overload(self, call: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk costs the next process time, no more
            super().save_overload(call, compiled)


class NoCache(NullCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        self.name = function.__name__

    def load_overload(self, call: Any, context: Any) -> None:
        announce(self.name)


def cache_for(function: Callable[..., Any]) -> Any:
    try:
        return PackageCache(function)
    except RuntimeError:  # Numba found no folder that it may write to
        return NoCache(function)
