"""Holds only what saved models name by this path."""
