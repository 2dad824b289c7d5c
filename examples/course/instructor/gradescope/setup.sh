#!/usr/bin/env bash
# Gradescope runs this once, to build its image. mabnet needs Python 3.11 or later.
set -euo pipefail
apt-get update
apt-get install --yes python3-venv
python3 -m venv /autograder/venv
/autograder/venv/bin/pip install uv
/autograder/venv/bin/uv venv --python '>=3.11' /autograder/mabnet
wheel=$(echo /autograder/source/mabnet-*.whl)
# For lab 4, write "$wheel[learn]" and add --torch-backend cpu.
/autograder/venv/bin/uv pip install --python /autograder/mabnet "$wheel"
