"""`mabnet paper`."""

from pathlib import Path

import pytest

from tests.cli.outputs import rows


@pytest.mark.slow
def test_paper(mabnet):
    assert (
        mabnet("paper", "--runs", 10, "--max-cycles", 3000, "--workers", 1, "--out", "out")[0] == 0
    )
    assert len(list(Path("out").glob("*.png"))) == len(list(Path("out").glob("*.pdf"))) == 15
    alone = [row for row in rows("out/claims.csv") if row["claim"].startswith("cooperation")]
    failing = [(row["scenario"], row["lower"]) for row in alone if row["verdict"] == "fails"]
    assert failing == [("directed", "dec-ucb1(beta=1)"), ("directed, Beta", "dec-ucb1(beta=1)")]
