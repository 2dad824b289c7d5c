"""Intervals over runs, and the rankings and claims that rest on them."""
