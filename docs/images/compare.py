"""Redraws compare.png, by running the README's first example beside it."""

import contextlib
import re
from pathlib import Path

HERE = Path(__file__).parent
example = re.findall(
    r"```python\n(.*?)```", (HERE.parents[1] / "README.md").read_text(), re.DOTALL
)[0]
with contextlib.chdir(HERE):
    exec(example, {"__name__": "__main__"})
