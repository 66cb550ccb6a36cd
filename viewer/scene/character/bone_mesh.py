"""A skeleton as a skinned mesh: an octahedron for each bone, and a ball at each joint."""

import re

import numpy as np

from rotation import vector
from viewer.arrays import Floats, Ints
from viewer.scene.character.character import Animation
from viewer.scene.mesh import Mesh, Skin

_BONE, _RIGHT_BONE, _BALL = (232, 225, 210), (158, 170, 192), (128, 138, 156)
"""The right side is darker, so that limbs can be told apart where they cross."""
_RIGHT = re.compile(r"(?i:right)|(?:^|[\W_])[rR](?:$|[\W_])|^[rR][A-Z]")
_LEFT = re.compile(r"(?i:left)|(?:^|[\W_])[lL](?:$|[\W_])|^[lL][A-Z]")
_WAIST = 0.2
"""How far along a bone it is widest."""
_OCTAHEDRON = np.array([face for a in range(4) for face in ([4, (a + 1) % 4, a], [5, a, (a + 1) % 4])])
_BALL_RINGS, _BALL_SIDES = 6, 10


def sides(names: tuple[str, ...]) -> Floats:
    """Return 1 for each name that is of the left side, -1 for the right, and otherwise 0."""
    return np.array([float(bool(_LEFT.search(name))) - bool(_RIGHT.search(name)) for name in names])


def _bone_ends(animation: Animation, world: Floats) -> Ints:
    """Return the nodes at which a bone ends. It starts at their parent."""
    skeleton, places = animation.skeleton, world[:, :3, 3]
    lengths = np.linalg.norm(places - places[skeleton.parents], axis=1)
    is_bone = (skeleton.parents >= 0) & skeleton.is_joint[skeleton.parents] & np.isfinite(lengths)
    # Hips that roam from a root on the floor are not tied to it by a bone.
    for node, sampler in animation.moves.translations.items():
        distances = np.linalg.norm(sampler.values, axis=1)
        is_bone[node] &= distances.max() <= 1.5 * distances.min()
    return np.flatnonzero(is_bone & (lengths > 1e-4 * lengths[is_bone].max(initial=0)))


def bones_mesh(animation: Animation) -> Mesh:
    skeleton, world = animation.skeleton, np.nan_to_num(animation.world_matrices(animation.start_s))
    ends = _bone_ends(animation, world)
    starts, places = skeleton.parents[ends], world[:, :3, 3]
    spans = places[ends] - places[starts]
    drawn = np.r_[starts, ends] if len(ends) else np.flatnonzero(skeleton.is_joint)
    lengths, size = np.linalg.norm(spans, axis=1), np.linalg.norm(np.ptp(places[drawn], axis=0)) or 1.0
    widths = np.minimum(0.3 * lengths, np.minimum(0.075 * lengths + 0.011 * size, 0.045 * size))
    across = vector.basis(spans)[:, :, 1:].swapaxes(1, 2) * widths[:, None, None]
    waists = (places[starts] + _WAIST * spans)[:, None] + np.concatenate([across, -across], axis=1)
    bones = np.concatenate([waists, places[starts, None], places[ends, None]], axis=1)
    shades = np.where(sides(skeleton.names)[starts, None] < 0, _RIGHT_BONE, _BONE)

    radii = np.zeros(len(places))
    np.maximum.at(radii, drawn, 0.52 * np.r_[widths, widths] if len(ends) else 0.03 * size)
    joints, (ball, ball_faces) = np.flatnonzero(radii * skeleton.is_joint), _ball()
    balls = places[joints, None] + radii[joints, None, None] * ball

    vertices = np.vstack([bones.reshape(-1, 3), balls.reshape(-1, 3)])
    triangles = np.vstack(
        [_repeated(_OCTAHEDRON, 6, len(ends)), _repeated(ball_faces, len(ball), len(joints)) + 6 * len(ends)]
    )
    colors = np.vstack([shades.repeat(6, axis=0), np.tile(_BALL, (balls.size // 3, 1))]).astype(np.uint8)
    normals = np.vstack([np.zeros((6 * len(ends), 3)), np.tile(ball, (len(joints), 1))])
    # A bone stretches to a joint that slides.
    tips = np.where(np.isin(ends, _sliding(animation)), ends, starts)
    nodes = np.r_[np.column_stack([*[starts] * 5, tips]).ravel(), joints.repeat(len(ball))]
    weights = np.tile([1.0, 0, 0, 0], (len(nodes), 1))
    skin = Skin(
        np.arange(len(world)),
        np.asarray(np.linalg.pinv(world), float),
        vertices,
        normals,
        nodes[:, None].repeat(4, 1),
        weights,
    )
    return Mesh(vertices, triangles, colors, skin=skin)


def _sliding(animation: Animation) -> list[int]:
    return [node for node, each in animation.moves.translations.items() if np.ptp(each.values, axis=0).any()]


def _repeated(faces: Ints, corners: int, count: int) -> Ints:
    return (faces + corners * np.arange(count)[:, None, None]).reshape(-1, 3)


def _ball() -> tuple[Floats, Ints]:
    polar, turn = np.meshgrid(
        np.linspace(0, np.pi, _BALL_RINGS + 1),
        np.arange(_BALL_SIDES) * 2 * np.pi / _BALL_SIDES,
        indexing="ij",
    )
    points = np.stack([np.sin(polar) * np.cos(turn), np.sin(polar) * np.sin(turn), np.cos(polar)], axis=-1)
    index = np.arange(polar.size).reshape(polar.shape)
    a, b = index[:-1], index[1:]
    c, d = np.roll(b, -1, axis=1), np.roll(a, -1, axis=1)
    return points.reshape(-1, 3), np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
