import pytest

import bsgo
from bsgo.cli.options import convert_options


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("memory_limit", "4096", 4096),
        ("memory_limit", "1e9", 10**9),
        ("memory_limit", "500MB", 500 * 10**6),
        ("memory_limit", "1.5 GiB", 3 * 2**29),
        ("node_limit", "1e6", 10**6),
        ("verify", "True", True),
        ("verify", "0", False),
    ],
)
def test_spellings(name, text, value):
    converted = convert_options({name: text})[name]
    assert (converted, type(converted)) == (value, type(value))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("memory_limit", "lots"),
        ("node_limit", "1.5"),
        ("node_limit", "nan"),
        ("atol", "1,5"),
        ("verify", "2"),
        ("timelimit", "1"),
    ],
)
def test_bad_spellings_name_the_option(name, text):
    with pytest.raises(bsgo.ModelError, match=name):
        convert_options({name: text})
