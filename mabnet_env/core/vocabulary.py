"""The words that people bring from other libraries and from papers, and what each means here.

None of them is accepted. Each only lets an error say what to type in its place.

In each table, a line has one of our names and then other words for it. Case, spaces, hyphens and
underscores do not matter, so `n_jobs` also stands for `nJobs` and `--n-jobs`. A word for a count
also stands for itself after `n_`, `num_`, `nb_`, `number_of_`, `total_` or `max_`.
"""

from collections.abc import Mapping

from mabnet_env.core.errors import nearest, plain_word

_COUNTING_PREFIXES = ("n", "num", "nb", "numberof", "total", "max")
_CLOSE = 0.85  # A slip for a word of another library must be closer than one for a name of ours.

# Arguments in Python, keys of experiment files, and flags. The meanings that have a space in them
# are no names of ours, and `engine/guesses.py` has an answer for each.
ARGUMENTS = {
    "max_cycles": "rounds horizon time_horizon T time steps timesteps iterations iter iters cycles "
    "episode_length episode_len episode_steps episode_limit length duration budget pulls frames",
    "graph": "topology network net G graph_type graph_name network_type communication_graph "
    "comm_graph graph_file network_file adjacency adjacency_matrix adj adj_matrix",
    "arms": "means mean arm_means true_means mu mus probs probabilities arm_probs reward_probs "
    "reward_means success_probs p_dist theta thetas rewards bandit arms_file distribution "
    "distributions dist arm_type reward_type reward_distribution reward_dist",
    "latency": "delay delays lag message_delay comm_delay communication_delay link_delay",
    "message_loss": "drop drop_rate drop_prob drop_probability p_drop dropout loss loss_rate "
    "loss_prob loss_probability p_loss packet_loss packet_drop message_drop erasure erasure_prob",
    "link_failure": "failure failure_rate failure_prob failure_probability fail_prob p_fail "
    "link_failure_rate link_failure_prob edge_failure link_drop edge_drop edge_dropout",
    "faulty": "byzantine byzantine_agents adversaries adversarial attackers malicious "
    "malicious_agents faulty_agents liars forgers attacker adversary",
    "fault": "attack attacks attack_type attack_fn attack_function fault_type "
    "fault_model byzantine_attack lie forge",
    "protocol": "communication comm messaging",
    "shuffle_arms": "shuffle permute_arms randomize_arms",
    "initial_pulls": "warm_start",
    "observation": "obs_type obs_mode observation_type observation_mode",
    "render_mode": "render",
    "runs": "trials repeats repetitions reps replications replicates episodes eval_episodes "
    "simulations sims experiments seeds monte_carlo mc_runs",
    "seed": "random_state random_seed rng_seed rng",
    "workers": "jobs j processes procs cpus cores threads parallel",
    "n_envs": "envs vec_envs",
    "progress": "verbose verbosity progress_bar show_progress tqdm",
    "time_limit": "timeout max_time",
    "memory_limit": "memory mem",
    "compile": "jit numba compiled",
    "policy": "policies algorithm algorithms algo algos alg method methods strategy learner model",
    "against": "baseline rival opponent versus vs",
    "out": "o output out_dir output_dir output_file save save_dir save_path save_to log_dir "
    "results_dir folder dir csv",
    "overwrite": "force",
    "sweep": "sweeps vary scan param_grid parameter_grid grid_search search_space param_space",
    "the number of agents": "N agents agent_count players nodes learners size graph_size "
    "network_size team_size",
    "the number of arms": "K M n_arms num_arms nb_arms number_of_arms total_arms max_arms "
    "arm_count actions bandits",
    "the chance of a link": "p edge_prob edge_probability p_edge link_prob link_probability "
    "connection_prob density connectivity",
    "the direction of links": "directed",
    "a list of edges": "edges edge_list links",
    "the spread of rewards": "sd std sigma noise noise_std reward_std reward_noise reward_sd",
    "an argument of a policy": "epsilon eps alpha beta gamma eta c varsigma temperature lr "
    "learning_rate params kwargs policy_kwargs",
    "an environment": "env environment env_config env_kwargs config",
    "a plot": "plot plots show_plot",
    "a list of metrics": "metric metrics",
    "a switch for silence": "quiet q silent no_progress",
    "an option of MPE": "local_ratio continuous_actions dynamic_rescaling",
}

# For some arguments of policies, a built-in policy that has it, to show how it is given.
POLICY_WITH = {"epsilon": "epsilon-greedy", "beta": "dec-ucb1", "varsigma": "dec-klucb"}

# A graph's name may also end in `_graph` or `_random_graph`, as in networkx.
GRAPHS = {
    "cycle": "ring circle circular loop",
    "cycle(directed=True)": "directed_cycle directed_ring",
    "path": "line chain linear",
    "complete": "full fully_connected all_to_all clique K",
    "star": "hub hub_and_spoke",
    "grid": "lattice grid_2d 2d_grid",
    "grid(periodic=True)": "torus",
    "gnp": "erdos_renyi erdős_rényi erdös_rényi erdos ER random binomial fast_gnp",
    "small-world": "watts_strogatz connected_watts_strogatz WS",
    "scale-free": "barabasi_albert barabási_albert barabasi BA preferential_attachment power_law",
    "geometric": "random_geometric RGG unit_disk",
    "barbell": "dumbbell",
    "empty": "none isolated disconnected independent no_edges",
    "karate": "karate_club zachary",
}
GRAPH_ARGUMENTS = {
    "n": "agents nodes size players",
    "p": "prob probability edge_prob edge_probability density rewire rewiring beta",
    "k": "degree neighbors neighbours",
    "rows": "height",
    "cols": "columns width",
    "radius": "r distance",
}

ARMS = {
    "bernoulli": "binary coin coins bern",
    "truncnorm": "truncated_normal truncated_gaussian",
    "gaussian": "gauss normal norm",
    "random": "uniform_means random_means",
}
ARM_ARGUMENTS = {
    "means": "mean mu mus p probs probabilities loc",
    "sd": "std stddev sigma sigmas scale noise noise_std reward_sd",
    "n": "K M arms size",
}

FAULTS = {
    "flip": "invert inverted reverse sign_flip flip_rewards",
    "promote": "poison poisoning mistaken",
    "forge": "lie lies liar lying fake spoof byzantine malicious adversarial adversary attack "
    "attacker corrupt worst",
    "forge(claim='swap')": "swap stealth stealthy subtle",
    "forge(listens=False)": "deaf stubborn",
}
CLAIMS = {"worst": "promote worst_arm lowest", "swap": "second second_best exchange"}

POLICIES = {
    "ucb1": "ucb upper_confidence_bound",
    "klucb": "kl",
    "thompson": "ts thompson_sampling beta_ts",
    "epsilon-greedy": "egreedy eps_greedy epsilon",
    "random": "uniform",
    "dec-ucb1": "dec_ucb decentralized_ucb decentralized_ucb1",
    "dec-klucb": "decentralized_klucb",
    "dec-thompson": "dec_ts decentralized_thompson",
    "coop-ucb2": "coop_ucb cooperative_ucb",
}

# Attributes of a `Result` and of a `Comparison`, each after what to write in their place.
RESULT_ATTRIBUTES = {
    "result.mean_regret for the mean, or result.final_regret for each run and agent": "regret "
    "regrets cumulative_regret avg_regret average_regret mean score",
    "result.mean_curve, at the rounds in result.rounds": "curve curves regret_curve history",
    "print(result)": "summary table describe",
    "compare([policy]), whose answer can be saved": "save to_csv to_pandas report",
}
COMPARISON_ATTRIBUTES = {
    "results[name].mean_regret, with the name of a policy": "regret regrets mean_regret "
    "final_regret mean",
    "print(results)": "summary table describe show ranking winner best",
    "results.to_pandas()": "df to_df to_frame dataframe to_dataframe",
    "results.to_latex()": "latex tex to_tex latex_table",
    "results.plot(x=key), with a key of the sweep": "plot_sweep sweep_plot",
    "results.save(folder), which writes CSV files there": "to_csv csv export write",
}

COMMANDS = {
    "run": "compare evaluate eval benchmark bench simulate experiment",
    "watch": "replay render play animate demo",
    "report": "plot results",
    "list": "ls policies graphs",
}


def meaning_of(word: str, table: Mapping[str, str]) -> str | None:
    """The name in one of these tables that a word stands for, or None. A name stands for itself."""
    meanings = _meanings(table)
    typed = plain_word(word)
    if typed in meanings:
        return meanings[typed]
    for prefix in _COUNTING_PREFIXES:
        counted = typed.removeprefix(prefix)
        if len(counted) > 1 and counted in meanings:
            return meanings[counted]
    return None


def meaning_of_slip(word: str, table: Mapping[str, str]) -> str | None:
    """The meaning of the word in a table that this one misspells, or None."""
    meanings = _meanings(table)
    near = nearest(plain_word(word), meanings, _CLOSE)
    return None if near is None else meanings[near]


def no_attribute(owner: object, name: str, table: Mapping[str, str]) -> AttributeError:
    """The error for a missing attribute, with what to write if a table has the word."""
    message = f"{type(owner).__name__!r} object has no attribute {name!r}"
    instead = None if name.startswith("_") else meaning_of(name, table)
    return AttributeError(f"{message}; write {instead}" if instead else message)


def _meanings(table: Mapping[str, str]) -> dict[str, str]:
    """The meaning of each word of a table, by the word in its plain form."""
    meanings = {}
    for meaning, words in table.items():
        for word in (meaning, *words.split()):
            meanings[plain_word(word)] = meaning
    return meanings
