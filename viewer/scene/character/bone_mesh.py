"""Builds a skinned mesh for a skeleton that has none: an octahedron for each bone, a sphere at each joint."""

import re
from typing import NamedTuple

import numpy as np

from rotation import vector
from viewer.arrays import Floats, Ints
from viewer.scene.character.character import Animation
from viewer.scene.character.skeleton import Skeleton
from viewer.scene.mesh import Mesh, Skin

_BONE_COLOR = (232, 225, 210)
_RIGHT_BONE_COLOR = (158, 170, 192)
"""The right side is darker, so that limbs can be told apart where they cross."""
_JOINT_COLOR = (128, 138, 156)

_RIGHT_NAME = re.compile(r"(?i:right)|(?:^|[\W_])[rR](?:$|[\W_])|^[rR][A-Z]")
"""Matches names such as "RightArm", "hand.R", "r_foot" and "rShin"."""
_LEFT_NAME = re.compile(r"(?i:left)|(?:^|[\W_])[lL](?:$|[\W_])|^[lL][A-Z]")

_MAX_BONE_STRETCH = 1.5
"""A joint whose distance from its parent varies by more than this factor is not tied to it by a bone."""
_MIN_BONE_SHARE = 1e-4
"""A bone shorter than this share of the longest is not drawn."""
_WIDEST_AT = 0.2
"""The fraction of its length, from its head, at which a bone is widest."""
_OCTAHEDRON_TRIANGLES = np.array(
    [[4, 1, 0], [5, 0, 1], [4, 2, 1], [5, 1, 2], [4, 3, 2], [5, 2, 3], [4, 0, 3], [5, 3, 0]]
)
"""Vertices 0 to 3 circle the widest part. Vertex 4 is the bone's head, and vertex 5 its tail."""
_OCTAHEDRON_VERTICES = 6
_JOINT_RADIUS_IN_HALF_WIDTHS = 0.52
"""The radius of a joint's sphere, as a share of the half-width of the widest bone that meets there."""
_LONE_JOINT_RADIUS = 0.03
"""The radius of a joint's sphere in a skeleton with no bones, as a share of the skeleton's size."""
_SPHERE_RINGS = 6
_SPHERE_SEGMENTS = 10


class _Geometry(NamedTuple):
    """Part of the mesh, in world coordinates."""

    vertices: Floats
    normals: Floats
    """Zero for flat shading."""
    colors: Ints
    nodes: Ints
    """The one node that each vertex follows."""
    triangles: Ints


def body_sides(names: tuple[str, ...]) -> Floats:
    """Return 1 for each joint name that is of the left side, -1 for the right, and otherwise 0."""
    is_left = np.array([bool(_LEFT_NAME.search(name)) for name in names], float)
    is_right = np.array([bool(_RIGHT_NAME.search(name)) for name in names], float)
    return np.asarray(is_left - is_right)


def build_bone_mesh(animation: Animation) -> Mesh:
    """Return a mesh that shows the skeleton, bound to the first pose of the animation."""
    skeleton = animation.skeleton
    world = np.nan_to_num(animation.world_matrices(animation.start_s))
    positions = world[:, :3, 3]

    # A bone runs from its head, a joint, to its tail, a child of that joint.
    tails = _bone_tails(animation, positions)
    heads = skeleton.parents[tails]
    drawn_nodes = np.concatenate([heads, tails]) if len(tails) else np.flatnonzero(skeleton.is_joint)
    skeleton_size = float(np.linalg.norm(np.ptp(positions[drawn_nodes], axis=0))) or 1.0
    half_widths = _bone_half_widths(
        np.linalg.norm(positions[tails] - positions[heads], axis=1), skeleton_size
    )

    # A joint's sphere suits the widest bone that meets there.
    radii = np.zeros(len(positions))
    if len(tails):
        np.maximum.at(
            radii, drawn_nodes, _JOINT_RADIUS_IN_HALF_WIDTHS * np.concatenate([half_widths, half_widths])
        )
    else:
        radii[drawn_nodes] = _LONE_JOINT_RADIUS * skeleton_size

    bones = _bone_geometry(animation, positions, heads, tails, half_widths)
    joints = _joint_geometry(skeleton, positions, radii)
    vertices = np.vstack([bones.vertices, joints.vertices])
    nodes = np.concatenate([bones.nodes, joints.nodes])
    skin = Skin(
        bone_nodes=np.arange(len(world)),
        inverse_binds=np.asarray(np.linalg.pinv(world), float),
        vertices=vertices,
        normals=np.vstack([bones.normals, joints.normals]),
        bones=nodes[:, None].repeat(4, axis=1),
        weights=np.tile([1.0, 0, 0, 0], (len(nodes), 1)),
    )
    triangles = np.vstack([bones.triangles, joints.triangles + len(bones.vertices)])
    colors = np.vstack([bones.colors, joints.colors]).astype(np.uint8)
    return Mesh(vertices, triangles, colors, skin=skin)


def _bone_tails(animation: Animation, positions: Floats) -> Ints:
    """Return the nodes that are joined to their parent by a bone."""
    skeleton = animation.skeleton
    lengths = np.linalg.norm(positions - positions[skeleton.parents], axis=1)
    has_bone = (skeleton.parents >= 0) & skeleton.is_joint[skeleton.parents] & np.isfinite(lengths)
    # Hips that walk away from a root on the floor are not tied to it by a bone.
    for node, sampler in animation.translation_scale.translations.items():
        distances = np.linalg.norm(sampler.values, axis=1)
        has_bone[node] &= distances.max() <= _MAX_BONE_STRETCH * distances.min()
    return np.flatnonzero(has_bone & (lengths > _MIN_BONE_SHARE * lengths[has_bone].max(initial=0)))


def _bone_half_widths(lengths: Floats, skeleton_size: float) -> Floats:
    """Return the distance from each bone's axis to the corners of its widest part.

    It grows with the bone's length, within limits that keep short bones slim and long ones limb-sized.
    """
    preferred = 0.075 * lengths + 0.011 * skeleton_size
    return np.minimum(0.3 * lengths, np.minimum(preferred, 0.045 * skeleton_size))


def _bone_geometry(
    animation: Animation, positions: Floats, heads: Ints, tails: Ints, half_widths: Floats
) -> _Geometry:
    """Return an octahedron for each bone."""
    bone_vectors = positions[tails] - positions[heads]
    perpendiculars = (
        vector.basis(bone_vectors)[:, :, 1:].swapaxes(1, 2) * half_widths[:, None, None]
    )  # (n, 2, 3)
    ring_centers = positions[heads] + _WIDEST_AT * bone_vectors
    rings = ring_centers[:, None] + np.concatenate([perpendiculars, -perpendiculars], axis=1)
    vertices = np.concatenate([rings, positions[heads, None], positions[tails, None]], axis=1).reshape(-1, 3)

    is_right = body_sides(animation.skeleton.names)[heads, None] < 0
    colors = np.where(is_right, _RIGHT_BONE_COLOR, _BONE_COLOR)

    # Every vertex follows the head. Only if the tail's joint translates does the bone stretch to follow it.
    nodes = heads[:, None].repeat(_OCTAHEDRON_VERTICES, axis=1)
    nodes[:, -1] = np.where(np.isin(tails, animation.translating_nodes), tails, heads)
    return _Geometry(
        vertices=vertices,
        normals=np.zeros_like(vertices),
        colors=colors.repeat(_OCTAHEDRON_VERTICES, axis=0),
        nodes=nodes.ravel(),
        triangles=_repeat_triangles(_OCTAHEDRON_TRIANGLES, _OCTAHEDRON_VERTICES, len(tails)),
    )


def _joint_geometry(skeleton: Skeleton, positions: Floats, radii: Floats) -> _Geometry:
    """Return a sphere for each joint that has a radius."""
    joints = np.flatnonzero((radii != 0) & skeleton.is_joint)
    sphere_vertices, sphere_triangles = _unit_sphere()
    vertices = (positions[joints, None] + radii[joints, None, None] * sphere_vertices).reshape(-1, 3)
    return _Geometry(
        vertices=vertices,
        normals=np.tile(sphere_vertices, (len(joints), 1)),
        colors=np.tile(_JOINT_COLOR, (len(vertices), 1)),
        nodes=joints.repeat(len(sphere_vertices)),
        triangles=_repeat_triangles(sphere_triangles, len(sphere_vertices), len(joints)),
    )


def _repeat_triangles(triangles: Ints, vertices_per_copy: int, copies: int) -> Ints:
    """Return the triangles of several copies of a shape, whose vertices are stored one copy after another."""
    return (triangles + vertices_per_copy * np.arange(copies)[:, None, None]).reshape(-1, 3)


def _unit_sphere() -> tuple[Floats, Ints]:
    """Return the vertices and triangles of a UV sphere."""
    polar, azimuth = np.meshgrid(
        np.linspace(0, np.pi, _SPHERE_RINGS + 1),
        np.arange(_SPHERE_SEGMENTS) * 2 * np.pi / _SPHERE_SEGMENTS,
        indexing="ij",
    )
    vertices = np.stack(
        [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)], axis=-1
    )
    indices = np.arange(polar.size).reshape(polar.shape)
    top_left = indices[:-1]
    bottom_left = indices[1:]
    top_right = np.roll(top_left, -1, axis=1)
    bottom_right = np.roll(bottom_left, -1, axis=1)
    triangles = np.stack([top_left, bottom_left, bottom_right, top_left, bottom_right, top_right], axis=-1)
    return vertices.reshape(-1, 3), triangles.reshape(-1, 3)
