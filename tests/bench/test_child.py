import math
import os
import time

import pytest

from bench.peers.child import THREAD_SETTINGS, Child, ChildFailure


@pytest.fixture
def child(monkeypatch):
    for name in THREAD_SETTINGS:
        monkeypatch.setenv(name, "1")
    with Child() as child:
        yield child


@pytest.mark.parametrize(
    ("call", "status", "survives"),
    [
        ((30, math.sqrt, -1), "error", True),
        ((30, os._exit, 3), "crashed", False),
        ((0.05, time.sleep, 60), "overran", False),
    ],
)
def test_a_child_is_replaced_only_after_a_crash_or_an_overrun(child, call, status, survives):
    first = child.call(30, os.getpid)
    with pytest.raises(ChildFailure) as failure:
        child.call(*call)
    assert failure.value.args[0] == status
    assert (child.call(30, os.getpid) == first) is survives
