"""The geometry of the gimbal rings, in every convention."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotation import euler
from tests.viewer.figure.support import figure_of, keyframed_scene, shown_texts, state_at
from viewer.figure.pane import gimbal_rings
from viewer.playback.pose import PanePose


def drawn_rings(angles, convention):
    """Return the orientations of the rings that the figure draws, from the outside in, and its view."""
    view = figure_of(state_at(keyframed_scene([angles], convention), 0)).views[1]
    rings = sorted(
        (mesh for mesh in view.meshes if str(mesh.geometry).startswith("ring")),
        key=lambda mesh: mesh.geometry,
    )
    return rings, view


def plane_angle_deg(a, b):
    """Return the angle between two rings' planes. A ring's mesh lies across its x axis."""
    return np.degrees(np.arccos(min(1, abs(a.model_matrix[:3, 0] @ b.model_matrix[:3, 0]))))


@pytest.mark.parametrize("convention", euler.CONVENTIONS)
def test_each_ring_holds_the_next_axle_and_the_last_carries_the_model(convention):
    letters = convention[-3:].upper() if convention.startswith("intrinsic") else convention[-3:]
    angles = [31, -47, 112]
    rest, turned = (
        [ring.frame for ring in gimbal_rings.rings_at(PanePose.from_angles(each, convention))]
        for each in ([0, 0, 0], angles)
    )
    outer, middle, inner = turned
    np.testing.assert_allclose(outer[:, 0], rest[0][:, 0], atol=1e-12)  # fixed in the world
    np.testing.assert_allclose([middle[:, 0], inner[:, 0]], [outer[:, 1], middle[:, 1]], atol=1e-12)
    np.testing.assert_allclose(np.linalg.det(turned), 1)
    model = Rotation.from_euler(letters, angles, degrees=True).as_matrix()
    np.testing.assert_allclose(inner @ rest[2].T, model, atol=1e-12)


@pytest.mark.parametrize("convention", euler.CONVENTIONS)
@pytest.mark.parametrize("margin", [0, 11, 34, 90, 180])
def test_only_the_outer_and_inner_rings_share_a_plane_and_only_at_lock(convention, margin):
    lock = 0 if convention[-1] == convention[-3] else 90
    (outer, middle, inner), _ = drawn_rings([20, lock + margin, -75], convention)
    assert plane_angle_deg(outer, inner) == pytest.approx(margin % 180, abs=1e-5)
    assert [plane_angle_deg(outer, middle), plane_angle_deg(middle, inner)] == pytest.approx([90, 90])


@pytest.mark.parametrize("convention", euler.CONVENTIONS)
def test_the_rings_that_share_a_plane_are_the_two_that_are_named(convention):
    lock = 0 if convention[-1] == convention[-3] else 90
    figure = figure_of(state_at(keyframed_scene([[20, lock, -75]], convention), 0))
    (outer, middle, inner), view = drawn_rings([20, lock, -75], convention)
    label_by_color = {
        text.runs[0][1]: str(text)
        for text in figure.overlay.texts
        if text.role == "label" and view.box.contains(*text.box.center) and str(text) not in ("x", "y", "z")
    }
    outer_name, middle_name, inner_name = (
        label_by_color[ring.material.color[-1]] for ring in (outer, middle, inner)
    )
    assert len({outer_name, middle_name, inner_name}) == 3
    assert f"{outer_name} and {inner_name}" in shown_texts(figure, "status")[0]


@pytest.mark.parametrize("convention", euler.CONVENTIONS)
def test_the_lost_turn_is_about_an_axis_that_no_angle_rate_gives(convention):
    angles = [20, 0 if convention[-1] == convention[-3] else 90, -75]
    rings = gimbal_rings.rings_at(PanePose.from_angles(angles, convention), "-z")
    letters = convention[-3:].upper() if convention.startswith("intrinsic") else convention[-3:]
    before = Rotation.from_euler(letters, angles, degrees=True)
    nudged = Rotation.from_euler(letters, np.add(angles, np.eye(3)), degrees=True)
    np.testing.assert_allclose(
        (nudged * before.inv()).as_rotvec() @ gimbal_rings.lost_axis(rings), 0, atol=1e-12
    )


@pytest.mark.parametrize("convention", ["intrinsic-zyx", "extrinsic-xzy", "intrinsic-zyz"])
@pytest.mark.parametrize("axis", range(3))
def test_a_held_key_lights_the_cap_at_the_ring_that_it_turns(convention, axis):
    state = state_at(keyframed_scene([[10, 40, 20]], convention), 0)
    state.control.set_key_labels((("A", "D"), ("W", "S"), ("Q", "E")))
    state.control.set_rates(10 * np.eye(3)[axis])
    state.advance(0.5)
    (turned,) = [ring for ring in gimbal_rings.rings_at(state.poses[1]) if round(ring.angle_deg) % 10]
    figure = figure_of(state)
    texts = [text for text in figure.overlay.texts if figure.views[1].box.contains(*text.box.center)]
    (lit,) = [index for index, text in enumerate(texts) if text.runs[0][1] == "background"]
    assert str(texts[lit]) == "DSE"[axis]
    assert texts[lit - 2].runs[0][1] == turned.color
