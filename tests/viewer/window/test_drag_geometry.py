"""AxisDrag keeps the grabbed point under the pointer, from whatever side its ring is viewed."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from viewer.figure.rect import Rect
from viewer.figure.viewport import Viewport
from viewer.scene.camera import Camera
from viewer.window.input.drag_geometry import AxisDrag, GizmoSpace

Z = np.array([0.0, 0, 1])
MIRROR = np.diag([0.3, -0.3, 0.3, 1])


def space_viewed_from(elevation, frame=None):
    viewport = Viewport(Rect(0, 0, 600, 600), 280, 1.3, Camera(0, elevation), "z")
    return GizmoSpace(viewport, np.eye(4) if frame is None else frame)


def rotate_about_z(point, degrees):
    return Rotation.from_rotvec(degrees * Z, degrees=True).apply(point)


@pytest.mark.parametrize("frame", [None, MIRROR])
@pytest.mark.parametrize("elevation", [0, 20, -30, 50, 89, -89])
@pytest.mark.parametrize("bearing", [0, 20, 180])  # at 0 and 180, the ring through the point is edge-on
def test_angle_brings_the_grabbed_point_to_the_pointer(frame, elevation, bearing):
    space, point = space_viewed_from(elevation, frame), rotate_about_z([1.1, 0, 0.4], bearing)
    drag = AxisDrag(space, Z, point, space.project(point) + 3)
    for degrees in (5, 25, -30):
        assert drag.angle_deg(space.project(rotate_about_z(point, degrees)) + 3) == pytest.approx(
            degrees, abs=0.1
        )


def test_face_on_drag_counts_whole_turns():
    space, point = space_viewed_from(70), np.array([1.2, 0, 0])
    drag, path = AxisDrag(space, Z, point, space.project(point)), range(0, 800, 50)
    assert [drag.angle_deg(space.project(rotate_about_z(point, angle))) for angle in path] == pytest.approx(
        path, abs=0.1
    )


@pytest.mark.parametrize("point", [(0, 1.2, 0), (0, 0, 1.2)], ids=["at the rim", "on the axis"])
def test_edge_on_drag_turns_evenly_where_the_point_can_hardly_move(point):
    space = space_viewed_from(0)
    drag = AxisDrag(space, Z, np.array(point, float), pressed := space.project(point))
    steps = np.diff([drag.angle_deg(pressed + np.array([dx, 0])) for dx in range(-300, 300)])
    assert 0.1 < steps.min() <= steps.max() < 1
