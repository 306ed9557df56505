"""Benchmarks of pytket-embedpack. Run `python -m benchmarks --help` in a checkout."""
