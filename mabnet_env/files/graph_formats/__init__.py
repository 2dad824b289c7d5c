"""A reader for each format of graph. Each returns a `Listing`."""
