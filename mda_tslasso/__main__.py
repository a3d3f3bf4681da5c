"""``python -m mda_tslasso``, the same as the ``mda-tslasso`` command."""

from .cli.command import main

if __name__ == "__main__":
    raise SystemExit(main())
