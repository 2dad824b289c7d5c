"""Training the learned baselines. It needs the `learn` extra."""
