"""Finding the convention, unit and order in which three angles equal a rotation."""

from itertools import product

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotation import euler
from viewer.notation.identify import best_reading, rank_conventions
from viewer.notation.parser import parse_rotation
from viewer.scene.euler_names import reversed_convention

ANGLES = [31.0, 57.0, -112.0]
UNITS = ["deg", "rad"]


def scipy_rotation(convention, angles):
    kind, axes = convention.split("-")
    return Rotation.from_euler(axes.upper() if kind == "intrinsic" else axes, angles, degrees=True)


@pytest.mark.parametrize("convention", euler.CONVENTIONS)
def test_rank_finds_every_convention_unit_order_and_inverse(convention):
    for units, order, inverse in product(UNITS, ["wxyz", "xyzw"], [False, True]):
        truth = scipy_rotation(convention, ANGLES).inv() if inverse else scipy_rotation(convention, ANGLES)
        numbers = truth.as_quat(scalar_first=order == "wxyz")
        targets = {
            name: Rotation.from_quat(numbers, scalar_first=name == "wxyz").as_matrix()
            for name in ("wxyz", "xyzw")
        }
        best, second, *_ = rank_conventions(ANGLES if units == "deg" else np.radians(ANGLES), targets, UNITS)
        assert (best.convention, best.units, best.quat_order, best.inverse) == (
            convention,
            units,
            order,
            inverse,
        )
        assert best.error_deg < 1e-9 < second.error_deg


@pytest.mark.parametrize("convention", euler.CONVENTIONS)
def test_reversed_convention_with_reversed_angles_is_the_same_rotation(convention):
    assert reversed_convention(convention) != convention
    assert scipy_rotation(reversed_convention(convention), ANGLES[::-1]).approx_equal(
        scipy_rotation(convention, ANGLES)
    )


def test_best_reading_finds_angles_listed_in_another_order():
    x, y, z = ANGLES
    angles = parse_rotation(f"euler {x} {y} {z}")
    found = best_reading(angles, parse_rotation(str(scipy_rotation("extrinsic-yzx", [y, z, x]).as_matrix())))
    assert (found.layout.convention, found.convention_angles.tolist()) == ("intrinsic-xzy", [x, z, y])
    assert best_reading(angles, parse_rotation("wxyz 1 0 0 0")) is None
