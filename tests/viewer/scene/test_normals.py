"""Vertex normals: smoothing, creases and winding."""

import numpy as np
import pytest
import trimesh

from viewer.scene.mesh import Mesh
from viewer.scene.normals import compute_normals

BALL, BOX = trimesh.creation.icosphere(2), trimesh.creation.box()


def triangle_soup(triangles, colors=None):
    """Every triangle with vertices of its own, as in an STL file."""
    return Mesh(np.reshape(triangles, (-1, 3)), np.arange(3 * len(triangles)).reshape(-1, 3), colors)


def face_normals(shaded):
    a, b, c = shaded.vertices[shaded.triangles].swapaxes(0, 1)
    crossed = np.cross(b - a, c - a)
    return crossed / np.linalg.norm(crossed, axis=1, keepdims=True)


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-30, 0), (1e30, 0), (1, 1e6)])
def test_ball_is_smooth_across_copied_vertices(scale, offset):
    shaded = compute_normals(triangle_soup(BALL.triangles * scale + offset))
    assert (len(shaded.vertices), shaded.is_closed) == (len(BALL.vertices), True)
    np.testing.assert_allclose(shaded.normals, (shaded.vertices - offset) / scale, atol=0.03)
    np.testing.assert_allclose(
        (shaded.vertices[shaded.triangles] - offset) / scale, BALL.triangles, atol=1e-9
    )


def test_box_edges_stay_sharp():
    shaded = compute_normals(Mesh(BOX.vertices, BOX.faces))
    assert (len(shaded.vertices), shaded.is_closed) == (24, True)
    np.testing.assert_allclose(shaded.normals[shaded.triangles], BOX.face_normals[:, None].repeat(3, 1))


def test_cylinder_has_a_round_side_and_flat_caps():
    cylinder = trimesh.creation.cylinder(1, 3, sections=16)
    shaded = compute_normals(triangle_soup(cylinder.triangles))
    cap = np.abs(shaded.normals[:, 2]) > 0.5
    np.testing.assert_allclose(shaded.normals[cap], shaded.vertices[cap] * [0, 0, 1 / 1.5], atol=1e-6)
    np.testing.assert_allclose(shaded.normals[~cap], shaded.vertices[~cap] * [1, 1, 0], atol=1e-6)


def test_cone_tip_uses_its_face_normals():
    shaded = compute_normals(triangle_soup(trimesh.creation.cone(1, 5, sections=24).triangles))
    assert np.einsum("fci,fi->fc", shaded.normals[shaded.triangles], face_normals(shaded)).min() > 0.98


@pytest.mark.parametrize(("bend_deg", "vertices"), [(30, 4), (40, 6)])
def test_vertices_split_above_the_crease_angle(bend_deg, vertices):
    tip = [np.cos(np.radians(bend_deg)), 0, np.sin(np.radians(bend_deg))]
    hinge = Mesh(np.array([[0, 0, 0], [0, 1, 0], [-1, 0, 0], tip]), np.array([[0, 1, 2], [1, 0, 3]]))
    assert len(compute_normals(hinge).vertices) == vertices


@pytest.mark.parametrize("share", [0.5, 1])
def test_wrong_winding_is_fixed_for_each_connected_part(share):
    wrong = np.random.default_rng(0).random(len(BALL.faces)) < share
    damaged = np.where(wrong[:, None, None], BALL.triangles[:, ::-1], BALL.triangles)
    shaded = compute_normals(triangle_soup(np.concatenate([damaged, 3 * BALL.triangles])))
    assert (len(shaded.vertices), shaded.is_closed) == (2 * len(BALL.vertices), True)
    np.testing.assert_allclose(face_normals(shaded), np.tile(BALL.face_normals, (2, 1)), atol=1e-9)
    assert np.einsum("ki,ki->k", shaded.normals, shaded.vertices).min() > 0.99


def test_mesh_with_a_hole_or_a_fin_is_not_closed():
    assert not compute_normals(triangle_soup(BALL.triangles[1:])).is_closed
    assert not compute_normals(triangle_soup([*BOX.triangles, [*BOX.triangles[0, :2], [5, 5, 5]]])).is_closed


def test_moebius_band_has_no_normal_against_its_face():
    turn, across = np.linspace(0, 2 * np.pi, 41)[:, None], np.array([-0.2, 0.2])
    radius = 1 + across * np.cos(turn / 2)
    rim = np.stack([radius * np.cos(turn), radius * np.sin(turn), across * np.sin(turn / 2)], -1).reshape(
        -1, 3
    )
    shaded = compute_normals(Mesh(rim, np.arange(80)[:, None] + np.arange(3)))
    assert not shaded.is_closed
    assert np.einsum("fci,fi->fc", shaded.normals[shaded.triangles], face_normals(shaded)).min() > 0.8


def test_faces_without_area_are_dropped():
    line = [[0, 0, 0], [0.125, 0, 0], [0.25, 0, 0]]
    shaded = compute_normals(triangle_soup([*BOX.triangles, BOX.triangles[0, [0, 0, 1]], line]))
    assert (len(shaded.triangles), len(shaded.vertices)) == (12, 24)
    np.testing.assert_allclose(np.linalg.norm(shaded.normals, axis=1), 1)


def test_colours_stay_apart_while_normals_stay_smooth():
    colors = (
        np.where(BALL.triangles_center[:, [2]] > 0, [255, 0, 0], [0, 0, 255]).astype(np.uint8).repeat(3, 0)
    )
    shaded = compute_normals(triangle_soup(BALL.triangles, colors))
    assert np.array_equal(shaded.colors[shaded.triangles.ravel()], colors)
    assert len(np.unique(shaded.normals, axis=0)) == len(BALL.vertices) < len(shaded.vertices)


@pytest.mark.parametrize("triangles", [np.empty((0, 3), int), np.array([[0, 1, 2]])])
def test_mesh_without_area_becomes_points(triangles):
    shaded = compute_normals(Mesh(np.ones((3, 3)), triangles))
    assert (shaded.vertices.shape, shaded.triangles.shape, shaded.is_closed) == ((3, 3), (0, 3), False)
    assert not shaded.normals.any()
