"""Numbers of any size, with the digits that matter."""

import pytest

from mabnet_env.core.digits import down_to, in_digits


@pytest.mark.parametrize(
    ("value", "step", "text"),
    [
        (-999.9512, 0.005, "-999.951"),
        (1_005_000.4, 100, "1,005,000"),
        (1.05e-6, 1e-9, "1.050e-06"),
        (3e-12, 1e-9, "3e-12"),
        (1.2345e14, 1e11, "1.234e+14"),
        (-0.0001, 0.01, "0.00"),
        (0.0, 1e-9, "0"),
        (float("inf"), 1e-9, "inf"),
    ],
)
def test_a_change_of_one_step_shows(value, step, text):
    assert down_to(value, step) == text


def test_significant_digits():
    texts = [in_digits(value, 3) for value in (0, 0.012345, 1234.5, 1.2345e-5, 1.2345e11)]
    assert texts == ["0", "0.0123", "1,234", "1.23e-05", "1.23e+11"]
