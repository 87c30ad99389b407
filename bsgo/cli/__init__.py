"""The `bsgo` command."""

from bsgo.cli.command import main

__all__ = ["main"]
