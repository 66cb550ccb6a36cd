"""Triangulating polygons and triangle strips."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from viewer.io.meshes.triangulation import strip_triangles, triangulate

SHAPES = {
    "dart": ([(0, 0), (2, 1), (4, 0), (2, 3)], 4),
    "ell": ([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)], 3),
    "comb": (
        [(0, 0), (5, 0), (5, 3), (4, 3), (4, 1), (3, 1), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)],
        11,
    ),
    "bridged hole": ([(0, 0), (3, 0), (3, 3), (0, 3), (0, 0), (1, 1), (1, 2), (2, 2), (2, 1), (1, 1)], 8),
    "corner on a side": ([(0, 0), (1, 0), (2, 0), (2, 2), (0, 2)], 4),
}


@pytest.mark.parametrize(("outline", "area"), SHAPES.values(), ids=SHAPES)
def test_triangulation_keeps_area_and_winding(outline, area):
    for start, turn in enumerate(Rotation.random(24, rng=1)):
        vertices = turn.apply(np.pad(outline, ((0, 0), (0, 1)))) + 1e6
        corners = np.roll(np.arange(len(outline)), start)
        triangles, _ = triangulate(vertices, corners, np.array([len(outline)]))
        a, b, c = vertices[triangles].swapaxes(0, 1)
        areas = np.cross(b - a, c - a) @ turn.apply([0, 0, 1]) / 2
        assert areas.min() > -1e-6
        assert areas.sum() == pytest.approx(area)


def test_triangulation_returns_the_source_face_of_each_triangle():
    vertices = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)
    triangles, faces = triangulate(vertices, np.array([0, 1, 2, 3, 0, 1, 3, 2, 1]), np.array([4, 2, 3]))
    assert sorted(zip(faces.tolist(), triangles.tolist(), strict=True)) == [
        (0, [0, 1, 2]),
        (0, [0, 2, 3]),
        (2, [3, 2, 1]),
    ]


def test_strips_alternate_winding_and_restart():
    assert strip_triangles(np.array([0, 1, 2, 3, -1, 4, 5, 6])).tolist() == [[0, 1, 2], [1, 3, 2], [4, 5, 6]]
    assert strip_triangles(np.array([0, 1])).shape == (0, 3)
