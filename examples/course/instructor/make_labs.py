"""Writes the students' notebooks from the worked ones in this folder. Run it after any edit."""

import json
import re
from pathlib import Path

HERE = Path(__file__).parent
SOLUTION = re.compile(r"# BEGIN SOLUTION\n.*?# END SOLUTION", re.DOTALL)


def for_students(worked: Path) -> str:
    """Without outputs, cells tagged `solution`, or the code between the two comments."""
    notebook = json.loads(worked.read_bytes())
    notebook["cells"] = [
        cell for cell in notebook["cells"] if "solution" not in cell["metadata"].get("tags", [])
    ]
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            source = SOLUTION.sub("raise NotImplementedError", "".join(cell["source"]))
            cell.update(source=source.splitlines(keepends=True), outputs=[], execution_count=None)
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    for worked in sorted(HERE.glob("lab*.ipynb")):
        (HERE.parent / worked.name).write_text(for_students(worked), "utf-8")
        print("wrote", HERE.parent / worked.name)
