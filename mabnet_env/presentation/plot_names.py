"""What a job's plots are called. It is apart from `plots`, which is slow to import."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def plot_names(header: Mapping[str, Any]) -> list[str]:
    """The plots' file names: the experiment's own figures, the scores, or one for each scenario."""
    if header["figures"]:
        return [Path(figure["name"]).name for figure in header["figures"]]
    if header["configuration"].get("scored"):
        return ["scores"]
    if len(header["scenarios"]) == 1:
        return ["regret"]
    return [
        f"regret-{index}-{re.sub(r'[^A-Za-z0-9]+', '-', name).strip('-')[:60]}"
        for index, name in enumerate(header["scenarios"], 1)
    ]
