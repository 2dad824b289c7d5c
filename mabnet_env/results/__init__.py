"""`Result` and `Comparison`, and the files and folders that keep them."""
