"""The tables of `to_latex`: what they hold, that they compile and fit a page, and table.tex."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from mabnet_env import Comparison, MabnetError, compare, load_results
from mabnet_env.core.errors import MabnetWarning
from mabnet_env.statistics.measures import MEASURES
from tests.display.latex.typesetting import squeezed, typeset
from tests.experiments.test_shipped import shipped_suite
from tests.results.flags import JOB_FLAGS

FIXTURES = Path(__file__).parents[2] / "fixtures"
TINY = {"graph": "cycle(n=3)", "max_cycles": 5, "progress": False}
WOBBLE = np.tile([-1.0, 1.0], 10)  # Its 95% margin over 20 runs is 2.093 / sqrt(19) = 0.48.


def with_regrets(explores=True, **regrets):
    """Results in which each policy has these regrets in its 20 runs.

    A policy that explores has pulled each arm so often that no stuck run is to be feared.
    """
    played = compare(dict.fromkeys(regrets, "ucb1"), runs=20, **TINY)
    results = {}
    for (scenario, policy), result in played.items():
        final_regret = np.repeat(regrets[policy][:, None], 3, axis=1)
        pulls = np.full_like(result.pulls, 10**6 if explores else 0)
        rounds = 10**6 * result.rounds
        results[scenario, policy] = replace(
            result, final_regret=final_regret, pulls=pulls, rounds=rounds
        )
    return Comparison(played.header, results)


@cache
def two_key_sweep():
    sweep = {"graph.n": [3, 4], "link_failure": [0, 0.5]}
    return compare(["dec-ucb1", "ucb1", "pooled-thompson"], sweep=sweep, runs=3, **TINY)


def rows(latex):
    """The cells of each row below the headings, without the padding that lines them up."""
    found = []
    for body in re.findall(r"\\midrule\n(.*?)\\bottomrule", latex, re.DOTALL):
        for line in body.splitlines():
            line = re.sub(r"\\phantom\{.*?\}| \\\\$", "", line)
            line = re.sub(r" & (?= & |$)", "", line)  # A number without an interval.
            found.append(line.replace(" & ~", " ").replace(r"$\pm$", "±").split(" & "))
    return found


def without_marks(cell):
    return re.sub(r"\$\^\{.*?\}\$|\\textbf|\\underline|[{}]", "", cell)


def test_one_scenario_has_a_row_for_each_policy_and_its_winner_in_bold():
    latex = with_regrets(slow=20 + 10 * WOBBLE, my_best=2 + WOBBLE).to_latex(y="mean_regret")
    assert latex.splitlines() == [
        r"% This table needs \usepackage{booktabs}.",
        "% Based on 20 runs.",
        r"% The 95\% confidence intervals are shown with $\pm$.",
        "% Bold: the winner, which beats every other ranked policy.",
        r"\begin{tabular}{l r@{}l}",
        r"\toprule",
        r"policy & \multicolumn{2}{c}{mean regret} \\",
        r"\midrule",
        r"\textbf{my\_best} & \textbf{2.00} & ~$\pm$ 0.48 \\",
        r"slow & 20.0\phantom{0} & ~$\pm$ 4.8 \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


def test_a_tie_is_underlined_and_not_bold():
    latex = with_regrets(a=5 + WOBBLE, b=5.1 - WOBBLE, c=9 + WOBBLE).to_latex()
    regrets = [row[1] for row in rows(latex)]
    assert regrets == [r"\underline{5.00} ± 0.48", r"\underline{5.10} ± 0.48", "9.00 ± 0.48"]
    assert "Underlined: tied" in latex
    assert "textbf" not in latex


def test_an_uncertain_lead_has_a_dagger_and_is_not_bold():
    latex = with_regrets(explores=False, a=2 + WOBBLE, b=20 + WOBBLE).to_latex()
    regrets = [row[1] for row in rows(latex)]
    assert regrets == [r"2.00 ± 0.48$^{\dagger\ddagger}$", r"20.00 ± 0.48$^{\ddagger}$"]
    assert r"$^\dagger$Leads" in latex
    assert "textbf" not in latex


def test_a_measure_that_the_ranking_does_not_go_by_is_never_bold():
    latex = with_regrets(a=2 + WOBBLE, b=9 + WOBBLE).to_latex(y=["worst_regret", "behind_best"])
    assert rows(latex) == [
        [r"\textbf{a}", "2.00 ± 0.48", r"\textbf{0}"],
        ["b", "9.00 ± 0.48", "7"],
    ]


def test_shares_are_in_per_cent():
    results = compare(["ucb1"], runs=20, **TINY)
    result = replace(results["ucb1"], stuck=np.zeros(20), pulls=np.ones((20, 5)))
    results = Comparison(results.header, dict.fromkeys(results, result))
    latex = results.to_latex(y=["best_arm_share", "stuck_share"])
    assert rows(latex) == [["ucb1", "20.00 ± 0.00", "0.0 [0.0, 16.8]"]]  # 1 - 0.025 ** (1 / 20)
    assert latex.count(r"(\%)") == 2


def test_tiny_numbers_have_powers_of_ten():
    latex = with_regrets(a=(2 + WOBBLE) * 1e-9).to_latex(y="mean_regret")
    power = r"$\times$10\textsuperscript{$-$%d}"
    assert rows(latex) == [["a", f"2.00{power % 9} ± 4.8{power % 10}"]]


@pytest.mark.parametrize("y", ["mean_regret", "messages_sent"])
def test_a_sweep_has_a_row_for_each_point_and_a_column_for_each_policy(y):
    results = two_key_sweep()
    latex = results.to_latex(y=y)
    assert r"graph.n & link\_failure & \multicolumn{2}{c}{dec-ucb1} &" in latex
    assert r"$^\circ$Centralised" in latex
    table = rows(latex)
    assert [row[:2] for row in table[:4]] == [["3", "0"], ["3", "0.5"], ["4", "0"], ["4", "0.5"]]
    summary = results.to_pandas().query("policy == 'dec-ucb1'")
    for row, mean in zip(table[:4], summary[y], strict=True):
        assert float(without_marks(row[2]).split()[0]) == pytest.approx(mean, abs=0.05)


def test_a_swept_argument_of_a_policy_is_a_column():
    results = compare(["dec-ucb1"], sweep={"policy.beta": [2, 0.1]}, runs=2, **TINY)
    table = rows(results.to_latex(y="mean_regret"))
    assert [row[:2] for row in table] == [["dec-ucb1", "2"], ["dec-ucb1", "0.1"]]
    assert without_marks(table[1][2]) == str(results["dec-ucb1(beta=0.1)"].mean_regret)


def test_each_sweep_has_a_table_and_so_have_the_other_scenarios():
    latex = load_results(FIXTURES / "results-v4-sweep.npz").to_latex()
    assert latex.count(r"\toprule") == 3
    assert "slow links: mean regret" in latex
    first_cells = [row[0] for row in rows(latex)]
    assert first_cells == ["0", "2", *["cycle(n=3)"] * 2, *["star(n=4)"] * 2, "plain"]


def test_a_sweep_without_policies_has_no_table(mabnet):
    top = 'graph = "path(n=2)"\nmax_cycles = 5\nruns = 1\npolicy = [{spec = "ucb1"}]\n'
    scenarios = 'scenario = [{policies = [], sweep = {latency = [0, 1]}}, {name = "other"}]'
    Path("e.toml").write_text(top + scenarios)
    assert mabnet("run", "e.toml", "--out", "out")[0] == 0
    assert [row[0] for row in rows(Path("out/table.tex").read_text())] == ["other"]


def test_what_did_not_run_or_is_not_known_gets_a_dash():
    dash = r"\multicolumn{2}{c}{--}"
    saved = load_results(FIXTURES / "results-v1.npz")
    for pair in saved.header["pairs"]:
        (row,) = [row for row in rows(saved.to_latex()) if pair["policy"] in row[0]]
        assert row.count(dash) == (1 if pair["status"] == "done" else 3)  # None know `stuck`.


def test_a_suite_gives_its_scores_unless_a_measure_is_chosen():
    suite = load_results(FIXTURES / "results-v3.npz")
    table = [[without_marks(cell) for cell in row[:2]] for row in rows(suite.to_latex())]
    assert table == [[policy, str(score)] for policy, score in suite.scores().items()]
    assert "score" not in suite.to_latex(y="mean_regret")


def test_a_caption_or_a_label_gives_a_float_with_a_note(folder):
    results = two_key_sweep()
    latex = results.to_latex("paper/regret.tex", caption="95% of $N", label="tab:n_agents")
    assert Path("paper/regret.tex").read_text("ascii") == latex
    assert "\\caption{95\\% of $\\$$N}\n\\label{tab:n_agents}" in latex
    assert "\nBased on 3 runs of each scenario." in latex
    assert r"\caption{dec-ucb1, ucb1 and" in results.to_latex(label="alone")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"y": "mean_regrets"}, "mean_regret"),
        ({"y": []}, "at least one measure"),
        ({"y": 3}, "measure"),
        ({"caption": 3}, "caption must be text"),
        ({"label": "a}b"}, "label may hold only"),
        ({"label": "a\n"}, "label may hold only"),
        ({"file": "table.pdf"}, r"must be a \.tex file"),
    ],
)
def test_bad_arguments(arguments, cause, folder):
    with pytest.raises(MabnetError, match=cause):
        two_key_sweep().to_latex(**arguments)


@pytest.mark.slow
def test_pdflatex_prints_the_numbers_of_the_terminal(folder):
    results = two_key_sweep()
    text = squeezed(typeset(results.to_latex(caption="Regret")))
    assert text.startswith("Table1:Regret")
    for result in results.values():
        assert squeezed(str(result.mean_regret)) in text


@pytest.mark.slow
@pytest.mark.parametrize("y", [None, "mean_regret"])
def test_a_large_table_continues_on_further_pages_under_one_number(y, folder):
    suite = shipped_suite("standard-v2")
    text = typeset(suite.to_latex(y=y, caption="The suite", label="tab:suite"))
    assert set(re.findall(r"Table \d+", text)) == {"Table 1"}
    assert "Table 1: (continued)" in text
    assert "dec-klucb" in text


@pytest.mark.slow
def test_every_measure_and_every_format_fits_a_page(folder):
    files = sorted(FIXTURES.glob("results-*.npz"))
    tables = [load_results(file).to_latex(y=list(MEASURES)) for file in files]
    assert typeset("\\clearpage\n".join(tables)).count("95th") >= len(files)


@pytest.mark.slow
@pytest.mark.parametrize("sweep", [None, {"latency": [0, 1]}])
@pytest.mark.parametrize("caption", [None, r"} \undefined % ]"])
def test_hostile_names_stay_text(sweep, caption, folder):
    names = ["[1cm]", "*", r"\undefined", "a\n\\b % &", "}$#", "x" * 300]
    results = compare(dict.fromkeys(names, "ucb1"), sweep=sweep, runs=2, **TINY)
    text = squeezed(typeset(results.to_latex(y="mean_regret", caption=caption)))
    for written in [*names[:-1], caption or ""]:
        assert squeezed(written) in text


@pytest.mark.slow
def test_floats_fit_a_page_with_two_columns(folder):
    sweep = {"graph.n": [2, 3]}
    results = compare(["random", "ucb1", "dec-ucb1"], sweep=sweep, max_cycles=99, runs=3)
    wide = results.to_latex(caption="Three policies")
    narrow = compare(["random"], sweep=sweep, max_cycles=9, runs=3).to_latex(caption="One policy")
    assert r"\begin{table*}" in wide
    assert r"\begin{table}" in narrow
    text = typeset(f"Text. {wide} {narrow}", columns="twocolumn")
    assert "Three policies" in text and "One policy" in text


def test_a_count_that_every_run_shares_has_no_interval():
    results = compare(["dec-ucb1"], graph="complete(n=11)", max_cycles=10, runs=2)
    assert r"dec-ucb1 & 1,100 &  \\" in results.to_latex(y="messages_sent")


def test_jobs_write_their_table_and_replace_only_their_own(mabnet):
    table = Path("out/table.tex")
    for line in (["run", *JOB_FLAGS], ["run", *JOB_FLAGS, "--seed", 1, "--overwrite"]):
        assert mabnet(*line)[0] == 0
        stamp, _, latex = table.read_text().partition("\n")
        assert latex == load_results("out").to_latex()
    table.write_text(f"{stamp}\nout of date")
    assert mabnet("report", "out")[0] == 0
    assert table.read_text() == f"{stamp}\n{latex}"


@pytest.mark.parametrize("overwrite", [False, True])
def test_a_users_table_is_neither_lost_nor_an_obstacle(overwrite, folder):
    results = compare(["ucb1"], runs=2, **TINY)
    results.save("out")
    own = results.to_latex("out/table.tex", caption="Mine")
    with pytest.warns(MabnetWarning, match="table.tex is your own file"):
        results.save("out", overwrite=overwrite)
    assert Path("out/table.tex").read_text() == own
