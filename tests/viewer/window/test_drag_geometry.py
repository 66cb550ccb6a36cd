"""A held point stays under the pointer, from whatever side its ring is seen."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from viewer.figure.rect import Rect
from viewer.figure.viewport import Viewport
from viewer.scene.camera import Camera
from viewer.window.input.gizmo import AxisDrag, Mount

Z, MIRROR = np.array([0.0, 0, 1]), np.diag([0.3, -0.3, 0.3, 1])


def mount(elevation, frame=None):
    port = Viewport(Rect(0, 0, 600, 600), 280, 1.3, Camera(0, elevation), "z")
    return Mount(port, np.eye(4) if frame is None else frame)


def turned(point, degrees):
    return Rotation.from_rotvec(degrees * Z, degrees=True).apply(point)


@pytest.mark.parametrize("frame", [None, MIRROR])
@pytest.mark.parametrize("elevation", [0, 20, -30, 50, 89, -89])
@pytest.mark.parametrize("bearing", [0, 20, 180])  # at 0 and 180, the ring through the point is edge-on
def test_the_angle_is_the_one_that_brings_the_point_to_the_pointer(frame, elevation, bearing):
    seen, point = mount(elevation, frame), turned([1.1, 0, 0.4], bearing)
    grip = AxisDrag(seen, Z, point, seen.project(point) + 3)
    for degrees in (5, 25, -30):
        assert grip.turned_deg(seen.project(turned(point, degrees)) + 3) == pytest.approx(degrees, abs=0.1)


def test_a_crank_counts_whole_turns():
    seen, point = mount(70), np.array([1.2, 0, 0])
    grip, path = AxisDrag(seen, Z, point, seen.project(point)), range(0, 800, 50)
    assert [grip.turned_deg(seen.project(turned(point, each))) for each in path] == pytest.approx(
        path, abs=0.1
    )


@pytest.mark.parametrize("point", [(0, 1.2, 0), (0, 0, 1.2)], ids=["at the rim", "on the pin"])
def test_a_point_that_can_hardly_move_still_turns_its_ring_evenly(point):
    seen = mount(0)
    grip = AxisDrag(seen, Z, np.array(point, float), pressed := seen.project(point))
    steps = np.diff([grip.turned_deg(pressed + np.array([dx, 0])) for dx in range(-300, 300)])
    assert 0.1 < steps.min() <= steps.max() < 1
