"""`python -m bsgo`, the same as the `bsgo` command."""

from bsgo.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
