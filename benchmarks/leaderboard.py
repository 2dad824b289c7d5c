"""Runs the standard suite, and rewrites the table in docs/leaderboard.md."""

import os
import re
import sys
import tempfile
from pathlib import Path

from mabnet_env import load_results
from mabnet_env.cli import main
from mabnet_env.statistics.standings import overall, yes_or_no

PAGE = Path(__file__).parents[1] / "docs" / "leaderboard.md"


def markdown(rows: list[list[str]]) -> str:
    rule = ["---"] * len(rows[0])
    return "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], rule, *rows[1:]])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        if main(["run", "standard-v1", "--workers", str(os.cpu_count()), "--out", folder]):
            sys.exit(1)
        results = load_results(folder)
    standings, scenarios = overall(results), list(results.header["scenarios"])
    best = [
        min(row.regrets[i] for row in standings if row.regrets[i]) for i in range(len(scenarios))
    ]
    dense = {
        pair["policy"]: pair for pair in results.header["pairs"] if pair["scenario"] == "dense"
    }
    scores = [["policy", "mean rank", *scenarios]]
    terms = [
        ["policy", "protocol", "numbers in a message, at 5 arms", "is told", "sends raw rewards"]
    ]
    for policy, rank, regrets in standings:
        cells = [
            f"**{regret}**" if regret == least else str(regret or "cannot run")
            for regret, least in zip(regrets, best, strict=True)
        ]
        scores.append([f"`{policy}`", f"{rank:.1f}", *cells])
        pair = dense[policy]
        told, raw = ", ".join(pair["knows"]) or "nothing", yes_or_no(pair["reveals_rewards"])
        terms.append([f"`{policy}`", pair["protocol"], str(pair["message_size"]), told, raw])
    tables = f"\n{markdown(scores)}\n\n{markdown(terms)}\n"
    between_marks = r"(?s)(?<=<!-- tables -->).*(?=<!-- end of tables -->)"
    PAGE.write_text(re.sub(between_marks, tables, PAGE.read_text("utf-8")), "utf-8")
