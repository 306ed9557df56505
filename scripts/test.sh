#!/bin/sh
# Sets up .venv and runs the tests. Arguments go to pytest.
set -eu
cd "$(dirname "$0")/.."
"${PYTHON:-python3}" -m venv .venv
.venv/bin/python -m pip install --quiet --editable ".[test]"
# The two workers would otherwise each start a thread for every core.
OMP_NUM_THREADS=1 .venv/bin/python -m pytest --quiet --numprocesses 2 "$@"
