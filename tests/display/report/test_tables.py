"""How the report's tables are made to fit."""

from mabnet_env.display.report.tables import column_groups, pieces


def test_columns_that_fit_stay_in_one_table():
    assert column_groups(["a", "b", "c"], cell_width=18) == [[0, 1, 2]]


def test_more_columns_are_shared_out_evenly_and_in_order():
    assert column_groups(["a"] * 8, cell_width=18) == [[0, 1, 2, 3], [4, 5, 6, 7]]


def test_a_heading_counts_by_its_longest_word():
    assert len(column_groups(["one two three"] * 12, cell_width=5)) == 1
    assert len(column_groups(["onetwothree"] * 12, cell_width=5)) == 2


def test_a_name_wraps_at_its_separators():
    assert pieces("work/mine.py:f(beta=0.1)") == ["work/", "mine.py:", "f", "(beta=0.1)"]
