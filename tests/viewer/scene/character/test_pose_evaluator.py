"""Posing a skeleton from a clip, checked against three.js, SciPy and single tracks."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation

from rotation import METHODS, Track
from tests.viewer.io.gltf_model import ROTATIONS, TRIANGLE, GltfBuilder
from viewer.io.input_file import InputFile
from viewer.io.readers import read_source
from viewer.options import Options
from viewer.scene.character.character import Character, bake_file_interpolation
from viewer.scene.character.pose_evaluator import PoseEvaluator
from viewer.scene.character.sampler import Sampler, SamplerBatch
from viewer.scene.character.skeleton import Skeleton, Transforms
from viewer.scene.source import Keyframes, NodeSamplers

# World positions, matrices and precise boxes from three.js r187: its loaders and its AnimationMixer.
THREEJS_CASES = json.loads(Path(__file__).with_name("threejs_poses.json").read_text())
BVH = """HIERARCHY ROOT Hips
{ OFFSET 0 9 0 CHANNELS 4 Xposition Yposition Zposition Zrotation
  JOINT Head { OFFSET 2 0 0 CHANNELS 4 Xposition Yposition Zposition Xscale End Site { OFFSET 1 0 0 } } }
MOTION
Frames: 1
Frame Time: 1
"""


def load_and_pose(path, t, clip=0):
    """Return a file's character, and the world matrices of its nodes at a time."""
    source = read_source(InputFile(path), Options())
    character = Character(source.rig, source.read_mesh and source.read_mesh([]))
    return character, source.rig.skeleton.world_matrices(
        character.animation(clip).file_evaluator.local_transforms(t)
    )


@pytest.mark.parametrize("case", THREEJS_CASES, ids=lambda case: f"{Path(case['file']).name}-{case['clip']}")
def test_poses_agree_with_threejs(samples, case):
    character, world = load_and_pose(samples / case["file"], case["t"], case["clip"])
    for node, position in case.get("joints", {}).items():
        np.testing.assert_allclose(world[int(node), :3, 3], position, atol=2e-4)
    for name, columns in case.get("matrices", {}).items():
        np.testing.assert_allclose(
            world[character.rig.skeleton.names.index(name)].T.ravel(), columns, atol=2e-4
        )
    if "box" in case:
        vertices = character.mesh.skin.posed_vertices(world)
        np.testing.assert_allclose([vertices.min(axis=0), vertices.max(axis=0)], case["box"], atol=2e-4)


@pytest.mark.parametrize("method", METHODS)
def test_batched_joints_match_single_tracks(method):
    random, turns = np.random.default_rng(1), {}
    for node, count in enumerate((5, 1, 2, 7, 4, 3)):
        times, convention = np.append(0, random.uniform(0.1, 1, count - 1).cumsum()), "intrinsic-zxy"
        if node % 2:
            track = Track.from_euler(times, random.uniform(-4, 4, (count, 3)), "extrinsic-xyx")
        else:
            track = Track.from_quaternions(times, random.normal(size=(count, 4)), convention)
        turns[node] = Keyframes(track, random.uniform(0, 1))
    evaluator = PoseEvaluator(
        Transforms(np.zeros((6, 3)), np.zeros((6, 3, 3)), np.ones((6, 3))),
        turns,
        NodeSamplers({}, {}),
        method,
    )
    for t in np.linspace(-0.5, 6, 40):
        expected = [keys.track.matrices(t - keys.start_s, method) for keys in turns.values()]
        np.testing.assert_allclose(evaluator.local_transforms(t).rotations, expected, atol=1e-9)


def test_samplers_follow_the_gltf_specification():
    random, times = np.random.default_rng(2), np.array([1, 1.5, 3])
    values, slopes = random.normal(size=(2, 3, 3))
    curves = {
        "STEP": lambda t: values[int(t >= 1.5) + int(t >= 3)],
        "LINEAR": lambda t: [np.interp(t, times, column) for column in values.T],
        "CUBICSPLINE": lambda t: CubicHermiteSpline(times, values, slopes)(np.clip(t, 1, 3)),
    }
    for name, curve in curves.items():
        tangents = np.stack([slopes, slopes], axis=1) if name == "CUBICSPLINE" else None
        both = SamplerBatch([Sampler(times + late, values, name, tangents) for late in (0, 0.25)])
        for t in (0, 1, 1.2, 1.5, 1.75, 2.9, 3, 9):
            np.testing.assert_allclose(both.at(t), [curve(t), curve(t - 0.25)], atol=1e-12)


@pytest.mark.parametrize("interpolation", ["STEP", "LINEAR", "CUBICSPLINE"])
def test_baked_track_matches_the_files_interpolation(tmp_path, interpolation):
    model, rows = GltfBuilder(tmp_path), np.full((9, 4), 0.3)
    rows[1::3] = ROTATIONS.as_quat()
    model.animate(
        model.accessor(rows if interpolation == "CUBICSPLINE" else rows[1::3]), interpolation=interpolation
    )
    animation = load_and_pose(model.save(), 0)[0].animation(0)
    for t in (0, 0.3, 0.499, 0.5, 1.234, 2):
        exact = animation.file_evaluator.local_transforms(1 + t).rotations[0]
        np.testing.assert_allclose(
            bake_file_interpolation(animation.rotation_keys[0]).matrices(t, "slerp"), exact, atol=1e-3
        )


def test_a_rigid_part_follows_its_node_even_from_zero_scale(tmp_path):
    model = GltfBuilder(tmp_path)
    model["nodes"] = [{"mesh": 0, "scale": [0, 0, 0]}, {"children": [0], "translation": [0, 0, 7]}]
    model.animate(model.accessor([[0] * 3, [2] * 3, [4] * 3]), path="scale")
    character, world = load_and_pose(model.save(), 1.5)
    np.testing.assert_allclose(
        character.mesh.skin.posed_vertices(world), np.multiply(TRIANGLE, 2) + np.array([0, 0, 7])
    )


def test_damaged_channel_keeps_its_rest_pose_and_the_others_play(tmp_path):
    model = GltfBuilder(tmp_path)
    model["nodes"].append({"name": "Arm", "rotation": ROTATIONS[1].as_quat().tolist()})
    model.animate(name="Wave")
    model.animate(node=1, times=[0, 2, 1])
    clip, broken = model["animations"][0], model["animations"].pop()
    clip["samplers"] += broken["samplers"]
    clip["channels"].append(broken["channels"][0] | {"sampler": 1})
    character, world = load_and_pose(model.save(), 3)
    np.testing.assert_allclose(world[:, :3, :3], ROTATIONS[[2, 1]].as_matrix(), atol=1e-6)
    assert "Wave/Arm is shown at rest" in character.animation(0).notes[0].text
    resting = character.channel(0, 1, "intrinsic-zyx").keys.track
    assert Rotation.from_quat(resting.wxyz, scalar_first=True).approx_equal(ROTATIONS[1]).all()


@pytest.mark.parametrize("frame", ["5 9 0 90 2 0 0 3", "5 0 0 90 0 0 0 3"], ids=["whole", "from the offset"])
def test_bvh_positions_may_be_absolute_or_relative_to_the_offset(tmp_path, frame):
    (tmp_path / "a.bvh").write_text(f"{BVH}{frame}\n")
    np.testing.assert_allclose(
        load_and_pose(tmp_path / "a.bvh", 0)[1][:, :3, 3], [[5, 9, 0], [5, 11, 0], [5, 14, 0]]
    )


def test_a_skeleton_that_stands_along_z_has_z_up(samples):
    ups = [read_source(InputFile(path), Options()).up for path in sorted(samples.glob("tracks/*.bvh"))]
    assert ups == ["y", "z"]


def test_descendants_are_found_whatever_the_order_of_nodes():
    parents = np.array([3, -1, 0, 1, 3, 2, 5, -1])
    skeleton = Skeleton(tuple("abcdefgh"), parents, None, np.ones(8, bool))
    assert skeleton.descendant_counts.tolist() == [3, 6, 2, 5, 0, 1, 0, 0]
    assert np.flatnonzero(skeleton.subtree_mask(0)).tolist() == [0, 2, 5, 6]
