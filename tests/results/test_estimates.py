"""Intervals over runs, and how they are printed."""

import numpy as np
import pytest
from scipy import stats

from mabnet_env.results.estimates import Estimate, estimate_difference, share


@pytest.mark.parametrize(("count", "runs"), [(0, 20), (1, 500), (7, 9), (5, 5)])
def test_the_stuck_share_has_the_exact_interval(count, runs):
    expected = stats.binomtest(count, runs).proportion_ci(method="exact")
    assert share(np.arange(runs) < count) == pytest.approx((count / runs, *expected))


def test_an_uneven_interval_shows_both_ends():
    assert f"{share(np.zeros(20))}" == "0.0% [0.0, 16.8]"
    assert f"{share(np.zeros(20)):>19.2f}" == "  0.00 [0.00, 0.17]"


def test_an_estimate_takes_a_format():
    estimate = Estimate(1234.567, 1234.0, 1235.134)
    assert f"{estimate:.2f}" == "1234.57 ± 0.57"
    assert f"{estimate:*>+18,.1f}" == "****+1,234.6 ± 0.6"
    assert f"{estimate:<17}|{estimate}" == "1,234.57 ± 0.57  |1,234.57 ± 0.57"
    assert f"{Estimate(0.5, np.nan, np.nan):.0%}" == "50%"


@pytest.mark.parametrize(
    ("mean", "margin", "text"),
    [
        (0.005, 0.0004, "0.0050 ± 0.0004"),
        (1.234e-5, 5.6e-7, "1.234e-05 ± 5.6e-07"),
        (-1.234e-10, 5.6e-12, "-1.234e-10 ± 5.6e-12"),
        (2.5e-7, 0, "2.500e-07 ± 0"),
        (2.5e-7, np.nan, "2.500e-07"),
        (1_234_567, 12_345, "1,234,567.0 ± 12,345.0"),
        (1.234e14, 5.6e12, "1.234e+14 ± 5.6e+12"),
        (0, 0, "0.0 ± 0.0"),
    ],
)
def test_an_estimate_of_any_size_shows_its_margin(mean, margin, text):
    assert str(Estimate(mean, mean - margin, mean + margin)) == text


def test_rounding_is_no_difference():
    assert estimate_difference(np.full(3, 0.1 + 0.2), np.full(3, 0.3)) == (0, 0, 0)
    assert estimate_difference(np.full(3, 3e-13), np.full(3, 1e-13)).low > 0
