"""Keeps a character centred and in view, wherever it walks.

The camera itself stays still. The world is scaled and moved into normalised space instead.
"Upright axes" are the world's axes, turned so that z is up.
"""

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.scene.camera import CAMERA_DISTANCE, Camera, up_basis
from viewer.scene.character.bone_mesh import body_sides
from viewer.scene.character.character import Animation
from viewer.scene.mesh import Skin

_BOUNDING_RADIUS = 1.3
"""The radius, in normalised space, of the sphere that holds the character's every pose."""
_MIN_HALF_EXTENT = 0.2
"""A thin or flat character still gets a view of this half width and half height."""
_SAMPLED_POSES = 40
"""How many poses of the clip are measured."""
_EVEN_PROXY_VERTICES = 400
"""Proxy vertices are a small sample of the mesh, which is posed in its place to measure its bounds."""
_MAX_PROXY_VERTICES = 4000
_MAX_COORDINATE = 1e30
"""A damaged file's vertices are clamped to this, so that their squares stay finite."""

_AZIMUTH_DEG = -52.0
"""The camera's azimuth, measured from the direction that the character faces.

With y up, it also shows the front of a character that faces +z or +x.
"""
_ELEVATION_DEG = 14.0
_MIN_FACING_SHARE = 0.03
"""A facing direction is trusted if its vector is longer than this share of the character's size."""

_PATH_STEP_S = 0.05
_MAX_PATH_STEPS = 50_000
_SMOOTHING_S = 0.3
"""The path is smoothed by a window that reaches twice this far to each side."""
_CARRIED_VERTEX_SHARE = 0.6
"""A node's translation moves the whole character if more than this share of the vertices hang from it."""
_MIN_HORIZONTAL_TRAVEL = 0.4
"""In character sizes. The view does not follow less than this, such as a step on the spot."""
_MIN_VERTICAL_TRAVEL = 1.0
"""In character sizes. The view does not follow less than this, such as a bob or a jump."""


class FollowCamera:
    """The framing of a clip. It is computed once from the file's own motion, so every pane shares it.

    All times are on the file's clock.
    """

    def __init__(self, animation: Animation, skin: Skin, up: str) -> None:
        self._up_basis = up_basis(up)
        """Its columns are the upright axes, so ``points @ _up_basis`` converts world points to them."""
        self._proxy_skin = skin.take(_choose_proxy_vertices(skin))

        times = np.linspace(animation.start_s, animation.end_s, _SAMPLED_POSES)
        poses = np.array([animation.world_matrices(t) for t in times.tolist()])
        points = np.array([self.proxy_vertices(world) for world in poses]) @ self._up_basis  # (poses, n, 3)
        character_size = float(np.linalg.norm(np.ptp(points, axis=1), axis=1).max()) or 1.0
        self._floor_height = float(points[:, :, 2].min())

        self._path_times, self._path = _travel_path(animation, skin, poses[0], self._up_basis, character_size)
        points -= np.array([self._travel_at(t) for t in times])[:, None]
        self._center = (points.min(axis=(0, 1)) + points.max(axis=(0, 1))) / 2
        """The centre of all poses once their travel is taken out, in upright axes."""
        points -= self._center
        self.scale = _BOUNDING_RADIUS / (float(np.linalg.norm(points, axis=-1).max()) or 1.0)
        """The length in normalised space of one of the file's units."""

        facing_deg = _facing_deg(animation, poses, self._path, self._up_basis, character_size)
        self.camera = Camera(facing_deg + _AZIMUTH_DEG, _ELEVATION_DEG)
        """The default camera for the clip, which sees the character from the front and to one side."""
        self._view_from_upright = self.camera.view(up)[:3, :3] @ self._up_basis
        half_extents = np.maximum(self._projected_half_extents(points.reshape(-1, 3)), _MIN_HALF_EXTENT)
        self.half_width, self.half_height = half_extents.tolist()
        """How far the whole clip reaches in normalised space, as ``camera`` sees it."""

    def proxy_vertices(self, world_matrices: Floats) -> Floats:
        """Return a few posed vertices, in world coordinates, that have about the bounds of the whole mesh."""
        vertices = np.nan_to_num(self._proxy_skin.posed_vertices(world_matrices))
        return vertices.clip(-_MAX_COORDINATE, _MAX_COORDINATE)

    def half_extents_of(self, world_points: Floats, t: float) -> Floats:
        """Return the half width and half height of the view that holds some points at a time."""
        return self._projected_half_extents(world_points @ self._up_basis - self._center - self._travel_at(t))

    def normalisation_at(self, t: float) -> tuple[Floats, Floats]:
        """Return the 4x4 matrix from the world to normalised space, and the floor's origin in that space.

        The floor's origin is given in upright axes.
        """
        center = self._center + self._travel_at(t)
        normalised_from_world = np.diag([self.scale, self.scale, self.scale, 1.0])
        normalised_from_world[:3, 3] = -self.scale * (self._up_basis @ center)
        floor_origin = self.scale * ((0, 0, self._floor_height) - center)
        return normalised_from_world, floor_origin

    def _projected_half_extents(self, centered_points: Floats) -> Floats:
        """Return the largest |x| and |y| of points in upright axes, after scaling and perspective."""
        in_view = self.scale * centered_points @ self._view_from_upright.T
        relative_depth = np.maximum(1 - in_view[:, 2:] / CAMERA_DISTANCE, 0.1)  # kept in front of the camera
        return np.asarray(np.abs(in_view[:, :2] / relative_depth).max(axis=0))

    def _travel_at(self, t: float) -> Floats:
        """Return the point of the smoothed path at a time, in upright axes."""
        after = int(self._path_times.searchsorted(t))
        segment = slice(max(after - 1, 0), after + 1)
        return np.array([np.interp(t, self._path_times[segment], row[segment]) for row in self._path])


def _choose_proxy_vertices(skin: Skin) -> Ints:
    """Return the indices of an even spread of vertices, and of each bone's extremes along x, y and z."""
    chosen = [np.linspace(0, len(skin.vertices) - 1, _EVEN_PROXY_VERTICES).astype(int)]
    main_bones = skin.bones[:, 0]
    for coordinates in skin.vertices.T:
        order = np.lexsort((coordinates, main_bones))
        bone_starts = np.flatnonzero(np.diff(main_bones[order], prepend=-1))
        chosen.append(order[bone_starts])  # each bone's minimum
        chosen.append(order[bone_starts - 1])  # the previous bone's maximum
    indices = np.unique(np.concatenate(chosen))
    return indices[:: 1 + len(indices) // _MAX_PROXY_VERTICES]


def _facing_deg(
    animation: Animation, poses: Floats, path: Floats, basis: Floats, character_size: float
) -> float:
    """Return the azimuth that the character faces, by its left and right joints or else by its travel."""
    sides = body_sides(animation.skeleton.names)
    leftward = np.zeros(3)
    if sides.min() < 0 < sides.max():
        mean_positions = poses[:, :, :3, 3].mean(axis=0) @ basis
        leftward = mean_positions[sides > 0].mean(axis=0) - mean_positions[sides < 0].mean(axis=0)
    forward_by_joints = (leftward[1], -leftward[0])
    forward_by_travel = (path[:2, -1] - path[:2, 0]) / 4  # weaker evidence, so it has to be longer
    for x, y in (forward_by_joints, forward_by_travel):
        if np.hypot(x, y) > _MIN_FACING_SHARE * character_size:
            return float(np.degrees(np.arctan2(y, x)))
    return 0.0


def _travel_path(
    animation: Animation, skin: Skin, first_pose: Floats, basis: Floats, character_size: float
) -> tuple[Floats, Floats]:
    """Return n times, and the (3, n) smoothed root motion in upright axes that the view follows."""
    skeleton = animation.skeleton
    duration = animation.end_s - animation.start_s
    sample_count = 2 + int(min(duration / _PATH_STEP_S, _MAX_PATH_STEPS))
    times = np.linspace(animation.start_s, animation.end_s, sample_count)

    main_nodes = skin.bone_nodes[skin.bones[:, 0]]
    vertex_shares = np.bincount(main_nodes, minlength=len(first_pose)) / len(skin.bones)
    path = np.zeros((len(times), 3))
    for node in animation.translating_nodes:
        if vertex_shares[skeleton.subtree_mask(node)].sum() > _CARRIED_VERTEX_SHARE:
            parent = skeleton.parents[node]
            world_from_parent = first_pose[parent, :3, :3] if parent >= 0 else np.eye(3)
            translations = animation.translation_scale.translations[node].at(times)
            path += np.nan_to_num(translations @ world_from_parent.T @ basis)

    travel = np.ptp(path, axis=0)
    follows_horizontally = np.hypot(travel[0], travel[1]) > _MIN_HORIZONTAL_TRAVEL * character_size
    follows_vertically = travel[2] > _MIN_VERTICAL_TRAVEL * character_size
    if not follows_horizontally:
        path[:, :2] = 0
    if not follows_vertically:
        path[:, 2] = 0
    return times, _smooth(path, step_s=times[1] - times[0])


def _smooth(path: Floats, step_s: float) -> Floats:
    """Filter an (n, 3) path with a Hann window, and return it as (3, n)."""
    radius = min(int(2 * _SMOOTHING_S / max(step_s, _PATH_STEP_S / 2)), len(path) - 1)
    window = np.hanning(2 * radius + 3)[1:-1]
    # Odd reflection continues the motion past each end, so the ends stay where they are.
    padded = np.pad(path, ((radius, radius), (0, 0)), "reflect", reflect_type="odd")
    return np.array([np.convolve(coordinates, window / window.sum(), "valid") for coordinates in padded.T])
