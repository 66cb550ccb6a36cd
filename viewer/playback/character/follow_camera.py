"""Keeping a character in the middle of the stage, wherever it goes."""

import numpy as np

from viewer.arrays import Floats, Ints
from viewer.scene.camera import DISTANCE, Camera, up_basis
from viewer.scene.character.bone_mesh import sides
from viewer.scene.character.character import Animation
from viewer.scene.mesh import Skin

REACH = 1.3
"""The radius on the stage of the ball that holds the character's every pose."""
_POSES, _VERTICES = 40, 400
_SMOOTHING_S, _PATH_STEP_S, _MOST_PATH_STEPS = 0.3, 0.05, 50_000
_AZIMUTH_DEG, _ELEVATION_DEG = -52.0, 14.0


class FollowCamera:
    """Worked out once from the file's own motion, so that every pane has the same camera."""

    def __init__(self, animation: Animation, skin: Skin, up: str) -> None:
        self._level = level = up_basis(up)
        times = np.linspace(animation.start_s, animation.end_s, _POSES)
        worlds = np.array([animation.world_matrices(t) for t in times.tolist()])
        self._few = skin.take(_outermost(skin))
        points = np.array([self.outline(world) for world in worlds]) @ level
        size = float(np.linalg.norm(np.ptp(points, axis=1), axis=1).max()) or 1.0
        self._times, self._path = _path(animation, skin, worlds[0], level, size)
        self._floor = float(points[:, :, 2].min(axis=1).min())
        points -= np.array([self._followed(t) for t in times])[:, None]
        self._center = (points.min(axis=(0, 1)) + points.max(axis=(0, 1))) / 2
        points -= self._center
        self.scale = REACH / (float(np.linalg.norm(points, axis=-1).max()) or 1.0)
        """Stage units to one of the file's."""
        self.camera = Camera(_azimuth_deg(animation, worlds, self._path, level, size), _ELEVATION_DEG)
        self._eye = self.camera.view(up)[:3, :3] @ level
        self.half_width, self.half_height = np.maximum(self._extents(points.reshape(-1, 3)), 0.2).tolist()
        """How far it reaches on the stage, as ``camera`` sees it."""

    def outline(self, world: Floats) -> Floats:
        """Return a few vertices of a pose that reach about as far as all."""
        return np.nan_to_num(self._few.posed(world)).clip(-1e30, 1e30)

    def extents_of(self, points: Floats, t: float) -> Floats:
        """Return the half width and height that hold some of the world's points at a time."""
        return self._extents(points @ self._level - self._center - self._followed(t))

    def at(self, t: float) -> tuple[Floats, Floats]:
        """Return the 4x4 matrix from the world to the stage, and the floor's origin there, in level axes."""
        center = self._center + self._followed(t)
        stage_from_world = np.diag([self.scale, self.scale, self.scale, 1.0])
        stage_from_world[:3, 3] = -self.scale * (self._level @ center)
        return stage_from_world, self.scale * ((0, 0, self._floor) - center)

    def _extents(self, points: Floats) -> Floats:
        seen = self.scale * points @ self._eye.T
        return np.asarray(np.abs(seen[:, :2] / np.maximum(1 - seen[:, 2:] / DISTANCE, 0.1)).max(axis=0))

    def _followed(self, t: float) -> Floats:
        near = slice(max((after := int(self._times.searchsorted(t))) - 1, 0), after + 1)
        return np.array([np.interp(t, self._times[near], along[near]) for along in self._path])


def _azimuth_deg(animation: Animation, worlds: Floats, path: Floats, level: Floats, size: float) -> float:
    """Stand ahead and to the right, going by its left and right joints or else by where it travels."""
    side = sides(animation.skeleton.names)
    across = np.zeros(3)
    if side.min() < 0 < side.max():
        places = worlds[:, :, :3, 3].mean(axis=0) @ level
        across = places[side > 0].mean(axis=0) - places[side < 0].mean(axis=0)
    for forward, left in (across[1], -across[0]), (path[:2, -1] - path[:2, 0]) / 4:
        if np.hypot(forward, left) > 0.03 * size:
            return float(np.degrees(np.arctan2(left, forward))) + _AZIMUTH_DEG
    return _AZIMUTH_DEG  # which, with y up, shows the front of what faces +z or +x


def _outermost(skin: Skin) -> Ints:
    """Choose a few vertices that reach about as far as all: an even spread, and each bone's extremes."""
    rows = [np.linspace(0, len(skin.vertices) - 1, _VERTICES).astype(int)]
    owners = skin.bones[:, 0]
    for along in skin.vertices.T:
        order = np.lexsort((along, owners))
        firsts = np.flatnonzero(np.diff(owners[order], prepend=-1))
        rows += order[firsts], order[firsts - 1]
    chosen = np.unique(np.concatenate(rows))
    return chosen[:: 1 + len(chosen) // (10 * _VERTICES)]


def _path(
    animation: Animation, skin: Skin, world: Floats, level: Floats, size: float
) -> tuple[Floats, Floats]:
    """Return times, and the (3, n) smoothed travel of whichever nodes carry most of the character."""
    skeleton, duration = animation.skeleton, animation.end_s - animation.start_s
    times = np.linspace(
        animation.start_s, animation.end_s, 2 + int(min(duration / _PATH_STEP_S, _MOST_PATH_STEPS))
    )
    shares = np.bincount(skin.nodes[skin.bones[:, 0]], minlength=len(world)) / len(skin.bones)
    path = np.zeros((len(times), 3))
    for node, sampler in animation.moves.translations.items():
        if np.ptp(sampler.values, axis=0).any() and shares[skeleton.subtree(node)].sum() > 0.6:
            parent = world[skeleton.parents[node], :3, :3] if skeleton.parents[node] >= 0 else np.eye(3)
            path += np.nan_to_num(sampler.at(times) @ parent.T @ level)
    # The camera stands still for a step on the spot, and level for a bob or a jump.
    travel = np.ptp(path, axis=0)
    path *= np.array([*[np.hypot(*travel[:2]) > 0.4 * size] * 2, travel[2] > size])
    reach = min(int(2 * _SMOOTHING_S / max(times[1] - times[0], _PATH_STEP_S / 2)), len(times) - 1)
    bell = np.hanning(2 * reach + 3)[1:-1]
    padded = np.pad(path, ((reach, reach), (0, 0)), "reflect", reflect_type="odd")
    return times, np.array([np.convolve(along, bell / bell.sum(), "valid") for along in padded.T])
