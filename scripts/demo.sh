#!/bin/sh
# Sets up .venv, distributes a UCCSD circuit, and runs both versions on Aer.
set -eu
cd "$(dirname "$0")/.."
"${PYTHON:-python3}" -m venv .venv
.venv/bin/python -m pip install --quiet --editable ".[aer]"
.venv/bin/python examples/uccsd_on_aer.py
