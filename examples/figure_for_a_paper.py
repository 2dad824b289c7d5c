"""How does regret fall with the number of agents? A figure and a table for a paper."""

from mabnet_env import compare

policies = ["dec-klucb", "dec-ucb1", "ucb1"]
results = compare(policies, graph="complete", sweep={"graph.n": [2, 4, 8, 16]}, max_cycles=2000)
results.plot("regret.pdf", x="graph.n")
results.to_latex("regret.tex")

print(results)
