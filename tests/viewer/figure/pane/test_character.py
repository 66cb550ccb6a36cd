"""A character's figure: deviating joints, ghosts, labels, the follow camera and stills."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.viewer.figure.arm import BASE, ELBOW, SHOULDER, WRAP_S, arm_scene, elbow_at
from tests.viewer.figure.support import (
    directed_hausdorff,
    figure_of,
    line_points,
    lines_with_role,
    project_to_window,
    shown_texts,
    state_at,
)
from tests.viewer.io.gltf_model import ROTATIONS, GltfBuilder
from viewer.comparison.side_by_side import side_by_side_scene
from viewer.figure.pane.character import character_poster_time
from viewer.io.load import load
from viewer.options import Options
from viewer.recording.plan import RecordingRequest, plan_recording
from viewer.scene.model_transform import ModelTransform
from viewer.scene.panes import parse_panes
from viewer.scene.presentation import ViewOptions
from viewer.workspace.finding_navigation import choose_clip, choose_joint, zoom_to_finding


def project_world_point(view, world_point):
    return project_to_window(view, (view.meshes[-1].geometry.normalized_from_world @ [*world_point, 1])[:3])[
        0
    ]


def test_deviating_limb_is_highlighted_and_named(tmp_path):
    figure = figure_of(state_at(arm_scene(tmp_path), WRAP_S, "slide"))
    for view, shoulder_deg in zip(figure.views, (180, 0), strict=True):
        elbow = project_world_point(view, elbow_at(WRAP_S, shoulder_deg))
        np.testing.assert_allclose(view.joints.points[ELBOW], elbow, atol=1e-6)
        assert (view.joints.pick(*elbow + 3, 9), view.joints.pick(*elbow + 30, 9)) == (ELBOW, None)
    (reference,), (ghost, deviating) = (view.meshes for view in figure.views)
    assert (reference.geometry.highlight.tolist(), deviating.geometry.highlight.tolist()) == (
        [0] * 4,
        [0, 1, 1, 1],
    )
    assert (ghost.geometry.palette == reference.geometry.palette).all()
    assert shown_texts(figure, "verdict") == [
        "every joint takes the shortest way",
        "Shoulder strays 180° from slerp",
    ]
    assert shown_texts(figure, "label") == ["Base", "Base", "Shoulder: 180° off"]
    assert shown_texts(figure, "caption") == []


def test_deviating_joint_leaves_a_trail_for_one_second(tmp_path):
    scene = arm_scene(tmp_path)
    counts = [len(lines_with_role(figure_of(state_at(scene, t)).views[1], "path")) for t in (0.8, 1.5, 2)]
    assert counts == [1, 2, 1]


def test_model_matrix_is_the_root_joints_transform(tmp_path):
    matrix = figure_of(state_at(arm_scene(tmp_path, speed=30), 2)).views[0].meshes[0].model_matrix
    np.testing.assert_allclose(
        matrix[:3, :3], Rotation.from_euler("y", 10, degrees=True).as_matrix(), atol=1e-9
    )
    np.testing.assert_allclose(matrix[:, 3], [60, 0, 0, 1])


def test_camera_follows_the_character_and_the_floor_scrolls(tmp_path):
    scene = arm_scene(tmp_path, speed=500)
    first, last = (figure_of(state_at(scene, t)).views[0] for t in (0, 2))
    np.testing.assert_allclose(first.joints.points[BASE], last.joints.points[BASE], atol=1)
    assert np.linalg.norm(first.joints.points[BASE] - first.joints.points[SHOULDER]) > 0.25 * first.box.height
    scale = first.meshes[0].geometry.normalized_from_world[0, 0]
    assert first.ground.origin[0] - last.ground.origin[0] == pytest.approx(1000 * scale)


def test_selected_joint_gets_the_rings_the_path_and_the_readouts(tmp_path):
    state = state_at(arm_scene(tmp_path), 0.5, "lab")
    before = figure_of(state).views[1].joints.points
    choose_joint(state, SHOULDER)
    figure = figure_of(state)
    view = figure.views[1]
    np.testing.assert_allclose(view.joints.points, before)
    assert (shown_texts(figure, "title"), "162°" in shown_texts(figure, "readout")) == (
        ["arm.bvh: rig:Shoulder"],
        True,
    )
    ring = line_points(view, "ring0")[6:]
    np.testing.assert_allclose((ring.min(axis=0) + ring.max(axis=0)) / 2, before[SHOULDER], atol=4)
    earlier = project_world_point(view, elbow_at(0.5, 142))  # in the frame of the base as it is now
    assert directed_hausdorff(np.array([earlier, before[ELBOW]]), line_points(view, "path")) < 1e-3


def test_decimation_applies_to_every_joint_but_not_to_the_file_pane(tmp_path):
    state = state_at(arm_scene(tmp_path, methods="file,slerp", key_every=2), 0.5, "slide")
    whole, thinned = (
        Rotation.from_matrix(each.rotations[ELBOW]).as_rotvec(True)[2] for each in state.skeleton_poses.panes
    )
    assert (whole, thinned) == pytest.approx([40 + 20 * np.sin(1.5), 40 + 5 * np.sin(6)])
    assert shown_texts(figure_of(state), "verdict")[1] == "Elbow strays 21° from the file"


def test_strip_poses_the_character_in_every_cell(tmp_path):
    state = state_at(arm_scene(tmp_path), 0, "strip")
    state.playhead.zoom_to((0.9, 1))
    tinted = [bool(view.meshes[-1].geometry.highlight.any()) for view in figure_of(state).views]
    assert (tinted[::2], tinted[1::2]) == ([False] * 7, [False, *[True] * 5, False])


def test_strip_moves_a_column_to_a_brief_deviation(tmp_path):
    figure = figure_of(state_at(arm_scene(tmp_path), 0, "strip"))
    assert [n for n, view in enumerate(figure.views) if view.meshes[-1].geometry.highlight.any()] == [7]
    assert "0.95 s" in shown_texts(figure)


@pytest.mark.parametrize(
    ("flags", "span", "expected"),
    [
        ({}, None, WRAP_S),
        ({"channel": "Elbow"}, None, 1.5),
        ({"methods": "slerp,euler-unwrapped"}, None, 1.5),
        ({}, (1.2, 2), 1.5),
        ({}, (0, 0.8), None),
    ],
)
def test_poster_time_is_the_selected_joints_discontinuity_or_else_the_worst(tmp_path, flags, span, expected):
    state = state_at(arm_scene(tmp_path, spike_deg=40, **flags), 0)
    state.playhead.zoom_to(span)
    assert character_poster_time(state) == pytest.approx(expected)


def test_spike_is_labelled_and_the_ghost_shows_the_pose_without_it(tmp_path):
    state = state_at(arm_scene(tmp_path, spike_deg=40), 1.5, "slide")
    assert shown_texts(figure_of(state), "label") == ["Base", "Elbow: spike of 40°"] * 2
    ghost_deg = Rotation.from_matrix(state.skeleton_poses.ghost.rotations[ELBOW]).as_rotvec(True)[2]
    assert ghost_deg == pytest.approx(40 + 10 * (np.sin(4.2) + np.sin(4.8)))


def test_spike_that_is_edited_away_is_not_labelled(tmp_path):
    clean, scene = (arm_scene(tmp_path, spike_deg=size, channel="Elbow") for size in (0, 40))
    assert shown_texts(figure_of(state_at(scene, 1.5, "slide")), "label")[0] == "Elbow: spike of 40°"
    assert (
        shown_texts(figure_of(state_at(replace(scene, track=clean.track), 1.5, "slide")), "label")[0]
        == "Elbow"
    )


def test_limb_that_deviates_far_stays_inside_its_pane(tmp_path):
    (path := tmp_path / "hang.bvh").write_text(
        "HIERARCHY\nROOT Arm { OFFSET 0 0 0 CHANNELS 3 Xrotation Yrotation Zrotation\n"
        "JOINT Elbow { OFFSET 0 20 0 CHANNELS 3 Zrotation Xrotation Yrotation End Site { OFFSET 0 4 0 } } }\n"
        "MOTION\nFrames: 2\nFrame Time: 1\n179 0 0 0 0 0\n-179 0 0 0 0 0\n"
    )
    state = state_at(load(str(path)), 0.5, "lab")
    view = figure_of(state).views[1]
    assert view.box.contains(*project_world_point(view, [0, 24, 0]))
    assert all(view.box.contains(*point) for point in line_points(view, "ring0")[6:])


def test_reading_notes_of_unselected_joints_are_reported(tmp_path):
    arm_scene(tmp_path)
    rows = (path := tmp_path / "arm.bvh").read_text().splitlines()
    path.write_text("\n".join([*rows[:-2], rows[-2].rpartition(" ")[0] + " nan", rows[-1]]))
    notes = load(str(path)).decode_for_drawing()
    assert [note.text for note in notes] == ["Elbow: Skipped 1 row with missing values, at line 27."]


def test_mesh_option_replaces_the_character_with_a_rigid_model(tmp_path):
    assert isinstance(
        figure_of(state_at(arm_scene(tmp_path, mesh="aircraft"), 0, "slide")).views[0].meshes[-1].geometry,
        ModelTransform,
    )


def test_going_to_a_finding_selects_its_clip_joint_and_time(tmp_path):
    model = GltfBuilder(tmp_path)
    model["nodes"].append({"name": "Tail"})
    model.animate(name="Calm", output=model.accessor([[0, 0, 0, 1]] * 3))
    model.animate(name="Wag", node=1, output=model.accessor(ROTATIONS.as_quat() * [[1], [1], [-1]]))
    model.animate(name="Grow", output=model.accessor(np.ones((3, 3))), path="scale", times=[0, 1, 5])
    state = state_at(load(str(model.save())), 0)
    zoom_to_finding(state, state.cache.all_findings.filtered("sign_flip")[0])
    assert (state.scene.channel.name, state.playhead.time, state.playhead.playing) == ("Wag/Tail", 0.5, False)
    choose_joint(state, 0)  # which this clip does not turn
    assert (state.scene.channel.name, state.playhead.time, state.scene.duration) == ("Wag/Hip", 0.5, 2)
    choose_clip(state, 2)
    assert (shown_texts(figure_of(state), "title"), state.playhead.time, state.scene.duration) == (
        ["model.gltf: Grow/Hip"],
        0,
        5,
    )


def test_file_pane_plays_the_files_own_interpolation(tmp_path):
    model = GltfBuilder(tmp_path)
    model.animate(interpolation="STEP")
    state = state_at(load(str(model.save()), Options(panes=parse_panes(["file", "slerp"]))), 1.9, "lab")
    figure = figure_of(state)
    assert shown_texts(figure, "name") == ["The file's STEP", "Quaternion slerp"]
    np.testing.assert_allclose(
        figure.views[0].meshes[-1].model_matrix[:3, :3], ROTATIONS[1].as_matrix(), atol=1e-6
    )
    assert state.cache.playbacks[0].speed.values.max() < 1e-6


def test_second_clip_of_the_same_skeleton_plays_beside_the_first(tmp_path):
    first = arm_scene(tmp_path)
    state = state_at(side_by_side_scene(first, arm_scene(tmp_path, key_every=2)), 0.5, "slide")
    assert shown_texts(figure_of(state), "verdict")[1].startswith("Elbow strays 21° from")
    before = state.skeleton_poses.panes[1].world
    choose_joint(state, ELBOW)
    np.testing.assert_allclose(state.skeleton_poses.panes[1].world, before, atol=1e-9)
    assert state.poses[1].angle_to_deg(state.poses[0]) == pytest.approx(20 * np.sin(1.5) - 5 * np.sin(6))


def test_recorded_still_shows_the_discontinuity_unless_the_model_is_rigid(tmp_path):
    scenes, request = (
        (arm_scene(tmp_path), arm_scene(tmp_path, mesh="aircraft")),
        RecordingRequest(tmp_path / "a.png"),
    )
    assert [plan_recording(each, request, ViewOptions()).recorder.start for each in scenes] == pytest.approx(
        [WRAP_S, 1]
    )
