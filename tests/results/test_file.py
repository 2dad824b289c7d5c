"""Every format of the results file opens, and a damaged or newer one says so."""

import json
from pathlib import Path

import numpy as np
import pytest

from mabnet_env import MabnetError, load_results

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_format_1_opens_whole(mabnet):
    saved = load_results(FIXTURES / "results-v1.npz")
    result = saved["path", "always worst"]
    assert result.final_regret.tolist() == [[2.5] * 3] * 2  # Five pulls of a gap of 0.5.
    assert result.mean_curve[0].tolist() == [0, 0.5, 1, 1.5, 2, 2.5]
    assert result.pulls.tolist() == [[0, 15]] * 2
    assert result.honest.all()
    assert result.messages_sent.tolist() == [4 * 5] * 2
    assert saved.header["configuration"]["mabnet_version"] == "0.1.0"
    assert saved.header["configuration"]["scenarios"]["path"]["seed"] == 3
    assert {pair["status"] for pair in saved.header["pairs"]} == {"done", "failed", "cannot run"}
    assert mabnet("report", FIXTURES / "results-v1.npz", "--out", "page.html")[0] == 0
    assert "holds" in Path("page.html").read_text("utf-8")


def test_format_2_opens_whole(mabnet):
    result = load_results(FIXTURES / "results-v2.npz")["dec-ucb1"]
    assert result.honest.tolist() == [[True, True, False]] * 2
    assert result.messages_sent.tolist() == [4 * 5] * 2
    assert result.mean_regret.mean == result.final_regret[:, :2].mean()
    assert mabnet("report", FIXTURES / "results-v2.npz", "--out", "page.html")[0] == 0
    assert "Latency: 1." in Path("page.html").read_text("utf-8")
    assert str(result.stuck_share) == "-"  # Not known, which is not the same as none.


def test_format_3_opens_whole(mabnet):
    saved = load_results(FIXTURES / "results-v3.npz")
    assert saved.header["focus"] == ["worst"]
    assert saved["path", "worst"].stuck.tolist() == [1, 1]
    assert np.isnan(saved["path", "worst"].reward_sd).all()
    assert list(saved.scores()) == ["thompson", "worst"]
    assert mabnet("report", FIXTURES / "results-v3.npz", "--out", "page.html")[0] == 0
    assert "Rank 2 of 2" in Path("page.html").read_text("utf-8")


def test_format_4_opens_whole(mabnet):
    saved = load_results(FIXTURES / "results-v4.npz")
    assert saved["gaussian", "random"].reward_sd.tolist() == [0.05, 0.05]
    assert saved["gaussian", "random"].means.tolist() == [[-1000, -1000.1]] * 2
    assert np.isnan(saved["bernoulli", "random"].reward_sd).all()
    assert mabnet("report", FIXTURES / "results-v4.npz", "--out", "page.html")[0] == 0
    assert "-1,000.1000" in Path("page.html").read_text("utf-8")


def test_format_5_opens_whole(mabnet):
    saved = load_results(FIXTURES / "results-v5.npz")
    result = saved[{"graph.n": 4}, "dec-ucb1(beta=0.1)"]
    assert result.messages_curve.tolist() == [[0, 8, 16, 24, 32, 40]] * 2  # The ring has 8 arcs.
    assert result.numbers_curve.tolist() == [[0, 32, 64, 96, 128, 160]] * 2
    summary = saved.to_pandas()
    assert set(summary["graph.n"]) == {3, 4}
    assert set(summary["policy.beta"].dropna()) == {0.1, 1}
    assert mabnet("report", FIXTURES / "results-v5.npz", "--out", "page.html")[0] == 0
    assert "graph.n" in Path("page.html").read_text("utf-8")


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_formats_before_5_have_no_curves_of_messages(version):
    saved = load_results(FIXTURES / f"results-v{version}.npz")
    for result in saved.values():
        unknown = np.full(result.mean_curve.shape, np.nan)
        np.testing.assert_array_equal(result.messages_curve, unknown, strict=True)
        np.testing.assert_array_equal(result.numbers_curve, unknown, strict=True)
    curves = saved.to_pandas("curves")
    assert curves.loc[:, "messages_sent":].isna().all(axis=None)


def test_damaged_and_newer_results(folder):
    content = (FIXTURES / "results-v1.npz").read_bytes()
    for size in range(0, len(content), 97):
        Path("cut.npz").write_bytes(content[:size])
        with pytest.raises(MabnetError, match="truncated"):
            load_results("cut.npz")
    header = json.dumps({"kind": "results", "format": 6}).encode()
    np.savez("new.npz", header=np.frombuffer(header, np.uint8))
    with pytest.raises(MabnetError, match=r"format version 6.*upgrade"):
        load_results("new.npz")
    np.savez("pickled.npz", header=np.array([{}]))
    with pytest.raises(MabnetError, match="not a mabnet results file"):
        load_results("pickled.npz")
