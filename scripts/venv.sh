# Sourced by the other scripts: makes .venv in the clone, and installs into it when needed.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
bin="$root/.venv/bin"
case "$OSTYPE" in msys* | cygwin*) bin="$root/.venv/Scripts" ;; esac  # Git Bash, on Windows.
# Few of the libraries' modules are ever imported, so Python compiles those, and pip none.
unset PYTHONDONTWRITEBYTECODE

if [ ! -x "$bin/python" ]; then
    python=${PYTHON:-python3}
    "$python" -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "mabnet needs Python 3.11 to 3.14; set PYTHON to one")'
    "$python" -m venv "$root/.venv"
fi

# install NAME [EXTRAS]: installs the clone, unless that was done with this very pyproject.toml.
install() {
    if ! cmp -s "$root/pyproject.toml" "$root/.venv/installed-$1"; then
        echo "installing mabnet into $root/.venv" >&2
        "$bin/python" -m pip install --quiet --no-compile --editable "$root${2:+[$2]}"
        cp "$root/pyproject.toml" "$root/.venv/installed-$1"
    fi
}

# On Linux, plain `torch` is a CUDA build of several GB, and only a CPU build has +cpu in its
# version. pip's own sources may have one, as a mirror does; otherwise PyTorch's index has.
install_cpu_torch() {
    local pip=("$bin/python" -m pip install --quiet --no-compile) cpu='torch==2.13.0+cpu'
    if "$bin/python" -c 'import importlib.util as u; exit(not u.find_spec("torch"))'; then
        return 0
    elif [ "$(uname)" != Linux ]; then
        "${pip[@]}" torch
    else
        "${pip[@]}" "$cpu" 2>/dev/null ||
            "${pip[@]}" "$cpu" --index-url https://download.pytorch.org/whl/cpu
    fi
}
