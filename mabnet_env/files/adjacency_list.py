"""Adjacency lists: a node and then its neighbours, in each row."""

from collections.abc import Sequence

from mabnet_env.files.listing import Listing, from_names


def read_adjacency_list(rows: Sequence[Sequence[str]]) -> Listing:
    rows = [[name for name in (row[0].removesuffix(":"), *row[1:]) if name] for row in rows]
    names = list(dict.fromkeys(name for row in rows for name in row))
    return from_names(names, [(row[0], neighbor) for row in rows for neighbor in row[1:]])
