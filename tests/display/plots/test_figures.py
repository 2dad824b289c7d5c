"""Plots of a job's results."""

from pathlib import Path

import pytest
from matplotlib.figure import Figure

from mabnet_env import MabnetError, MabnetWarning, compare, load_results
from mabnet_env.benchmark.comparison import as_result_set
from mabnet_env.display.plots.figures import save_plots
from tests.display.swept import by_beta


def test_gaussian_arms_get_no_bounds_even_with_means_in_the_unit_interval(folder):
    arms = "gaussian(means=[0.6, 0.4], sd=0.1)"
    results = compare(["ucb1"], graph="path(n=2)", arms=arms, max_cycles=10, runs=2)
    assert results.header["pairs"][0]["leading_term"] is None
    with pytest.warns(MabnetWarning, match=r"the theorems need rewards in \[0, 1\]"):
        figure = results.plot("plot.png", theory=True)
    assert len(figure.axes[0].lines) == 1
    page = results.report("page.html").read_text("utf-8")
    assert "There is none here: the theorems need" in page
    assert "Bernoulli arms, lower" not in page


def test_the_caption_of_many_arms_keeps_their_sd():
    arms = f"gaussian(means={[1] + [0.8] * 30}, sd=2.5)"
    results = compare(["random"], graph="path(n=2)", arms=arms, max_cycles=2, runs=1)
    assert "...], sd=2.5)" in str(results)


def test_a_sweep_is_saved_first_and_as_plot_draws_it(folder):
    results = by_beta()
    written = save_plots(as_result_set(results), folder)
    assert [path.name for path in written] == ["sweep.png", "sweep.pdf", "regret.png"]
    results.plot("drawn.png", x="policy.beta")
    assert Path("sweep.png").read_bytes() == Path("drawn.png").read_bytes()

    save_plots(as_result_set(results), folder, x="numbers_sent", y="worst_regret", logy=True)
    results.plot("drawn.png", x="numbers_sent", y="worst_regret", logy=True)
    assert Path("sweep.png").read_bytes() == Path("drawn.png").read_bytes()


def test_an_experiment_with_its_own_figures_gets_only_those(mabnet):
    policy = '[[policy]]\nspec = "dec-ucb1"\nsweep = {beta = [1, 2]}\n'
    Path("e.toml").write_text(f'max_cycles = 5\nruns = 2\n{policy}[[figure]]\nname = "main"')
    assert mabnet("run", "e.toml", "--out", "out")[0] == 0
    assert [path.name for path in Path("out").glob("*.p[nd][gf]") if path.stem != "main"] == []


def test_scores_go_into_a_users_axes(mabnet):
    policies = 'policy = [{spec = "pooled-thompson"}, {spec = "random"}, {spec = "ucb1"}]'
    Path("e.toml").write_text(f"scored = true\nmax_cycles = 20\nruns = 3\n{policies}")
    assert mabnet("run", "e.toml", "--out", "out")[0] == 0
    results = load_results("out")
    axes = Figure().subplots()
    results.plot(ax=axes, logx=False, policies=["random"])
    assert axes.get_xscale() == "linear"
    assert [label.get_text() for label in axes.get_yticklabels()] == ["random"]
    assert list(axes.lines[0].get_xdata()) == list(results.scores()["random"][1:])
    with pytest.raises(MabnetError, match="policies on the y axis"):
        results.plot(logy=True)
    with pytest.warns(MabnetWarning, match="scores are of mean regret"):
        results.plot("scores.png", show="worst")
