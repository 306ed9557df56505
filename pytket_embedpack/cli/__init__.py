"""The `embedpack` command."""

from pytket_embedpack.cli.entry import main

__all__ = ["main"]
