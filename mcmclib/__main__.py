"""`python -m mcmclib` is the `mcmclib` command."""

import sys

from mcmclib.cli import main

if __name__ == "__main__":
    sys.exit(main())
