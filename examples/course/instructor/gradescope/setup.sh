#!/usr/bin/env bash
# Gradescope runs this once, to build its image. mabnet needs Python 3.11 to 3.14.
set -euo pipefail
apt-get update
apt-get install --yes python3.11-venv
python3.11 -m venv /autograder/venv
# For lab 4, install a CPU build of torch here, and add [learn] to the wheel's name.
/autograder/venv/bin/pip install /autograder/source/mabnet-*.whl
