"""Optional packages, imported when a feature first needs one."""

import importlib
from typing import Any


def import_extra(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        message = f"this needs {package}, from the [{extra}] extra: install bsgo[{extra}]"
        raise ImportError(message) from error
