import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data_folder():
    """Outside test data: a folder that holds corpus/, formats/ and hard-cases.json."""
    folder = os.environ.get("BSGO_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("BSGO_DATA does not name a folder of test data")
    return Path(folder)
