"""`python -m pytket_embedpack` is the `embedpack` command."""

import sys

from pytket_embedpack.cli import main

if __name__ == "__main__":
    sys.exit(main())
