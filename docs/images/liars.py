"""Redraws liars.png: the honest agents' regret against the number of liars, for three attacks."""

from pathlib import Path

from matplotlib import pyplot

from mabnet_env import compare

HERE = Path(__file__).parent
SETTING = {
    "graph": "complete(n=12)",
    "arms": "random(n=5, low=0.2, high=0.8)",
    "max_cycles": 2000,
    "runs": 100,
    "sweep": {"faulty": [0, 1, 2, 4, 6, 8, 10]},
}
POLICIES = ["push-thompson", "target-ucb", "resilient-ucb", "trust-thompson", "thompson"]
SKIRT = f"{HERE.parents[1] / 'benchmarks' / 'trust_attacks.py'}:skirt"
PANELS = [  # The title, the fault and the policies. `skirt` writes only trust-thompson's entries.
    ("Liars praise the worst arm", "forge(claim='worst')", POLICIES),
    ("Liars swap the best two arms", "forge(claim='swap')", POLICIES),
    ("Liars know trust-thompson's rule", SKIRT, ["trust-thompson", "thompson"]),
]

figure, panels = pyplot.subplots(1, 3, sharey=True, figsize=(10.5, 4.2), layout="constrained")
for axes, (title, fault, policies) in zip(panels, PANELS, strict=True):
    axes.set(title=title, xlabel="liars among 12 agents")
    compare(policies, fault=fault, **SETTING).plot(x="faulty", ax=axes, logy=True)
    axes.get_legend().remove()
legend = panels[0].get_legend_handles_labels()
figure.legend(*legend, loc="outside lower center", ncols=5, frameon=False, handlelength=3.4)
figure.savefig(HERE / "liars.png", dpi=110)
