"""Playing policies over many runs: from Python or a file, here or on workers."""
