"""Redraws liars.png: the honest agents' regret against the number of liars, for three attacks."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from mabnet_env import evaluate
from mabnet_env.drawing.canvas import add_grid, use_plain_ticks

HERE = Path(__file__).parent
SETTING = {
    "graph": "complete(n=12)",
    "arms": "random(n=5, low=0.2, high=0.8)",
    "max_cycles": 2000,
    "runs": 100,
}
LIARS = [0, 1, 2, 4, 6, 8, 10]
STYLES = {
    "push-thompson": {"color": "#e07800", "marker": "s"},
    "target-ucb": {"color": "#6b2fb0", "marker": "^"},
    "resilient-ucb": {"color": "#35b3d1", "marker": "D"},
    "trust-thompson": {"color": "#0b7a3b", "marker": "o", "linewidth": 2.2},
    "thompson": {"color": "0.3", "linestyle": ":", "label": "thompson, alone"},
}
SKIRT = f"{HERE.parents[1] / 'benchmarks' / 'trust_attacks.py'}:skirt"
PANELS = [  # The title, the fault and the policies. `skirt` writes only trust-thompson's entries.
    ("Liars praise the worst arm", "forge(claim='worst')", list(STYLES)),
    ("Liars swap the best two arms", "forge(claim='swap')", list(STYLES)),
    ("Liars know trust-thompson's rule", SKIRT, ["trust-thompson", "thompson"]),
]


def draw(axes, policy, fault):
    if policy == "thompson":
        fault = "flip"  # It hears nothing, so all that matters is which agents count as honest.
    results = [evaluate(policy, faulty=liars, fault=fault, **SETTING) for liars in LIARS]
    mean, _, high = np.array([result.mean_regret for result in results]).T
    style = {"label": policy, "linewidth": 1.3} | STYLES[policy]
    axes.errorbar(LIARS, mean, high - mean, markersize=4.5, elinewidth=0.8, **style)


figure = Figure(figsize=(10.5, 4.2), layout="constrained")
panels = figure.subplots(1, len(PANELS), sharey=True)
for axes, (title, fault, policies) in zip(panels, PANELS, strict=True):
    for policy in policies:
        draw(axes, policy, fault)
    axes.set(title=title, xlabel="liars among 12 agents", xticks=LIARS, yscale="log")
    use_plain_ticks(axes.yaxis)
    add_grid(axes)
panels[0].set_ylabel("mean regret (bars: 95% interval)")
legend = panels[0].get_legend_handles_labels()
figure.legend(*legend, loc="outside lower center", ncols=len(STYLES), frameon=False)
figure.savefig(HERE / "liars.png", dpi=110)
