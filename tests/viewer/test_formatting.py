"""Formatting of numbers."""

import pytest

from viewer.formatting import format_degrees, format_significant, format_vector


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (-0.0, "0"),
        (100, "100"),
        (9.99996, "10"),
        (0.0123456, "0.01235"),
        (1989605.2, "1,989,605"),
        (3e-9, "3e-09"),
    ],
)
def test_significant_keeps_four_digits(value, text):
    assert format_significant(value) == text


def test_negative_zero_loses_its_sign_and_integers_keep_their_zeros():
    assert (format_degrees(-1e-9), format_degrees(180), format_vector([-1e-9, 10, 0.5])) == (
        "0°",
        "180°",
        "(0, 10, 0.5)",
    )
