"""The compiler's layout is the one that its docstring describes."""

import re
from pathlib import Path

import mabnet_env.compiler

FOLDER = Path(mabnet_env.compiler.__file__).parent


def test_only_one_folder_imports_the_internals_of_numba():
    internals = re.compile(r"^\s*(from|import) (numba\.core|numba\.np|llvmlite)", re.MULTILINE)
    for file in [*FOLDER.glob("*.py"), *FOLDER.glob("stand_ins/*.py")]:
        assert not internals.search(file.read_text("utf-8")), file
