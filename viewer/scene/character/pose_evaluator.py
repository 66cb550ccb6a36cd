"""Every node of a clip at one instant, with as few NumPy calls for a hundred joints as for one."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from rotation import Track, quaternion
from viewer.arrays import Floats, Ints
from viewer.scene.character.sampler import EndToEnd, Sampler, Samplers
from viewer.scene.character.skeleton import Transforms
from viewer.scene.euler_names import axes_of
from viewer.scene.panes import METHODS
from viewer.scene.source import Keys, Moves

_NodeGroup = tuple[Ints, Callable[[float], Floats]]
"""Some nodes, and their values at a time."""

_IDENTITY = np.eye(3)


class Poser:
    """Turns each joint by ``method``, but for those whose keys have a sampler, which is obeyed."""

    def __init__(self, rest: Transforms, turns: Mapping[int, Keys], moves: Moves, method: str) -> None:
        self._rest = rest
        samplers = {node: keys.sampler for node, keys in turns.items() if keys.sampler}
        tracks = {node: keys for node, keys in turns.items() if not keys.sampler}
        own_way = [(nodes, partial(_matrices, at)) for nodes, at in _sampled(samplers)]
        self._batches = (
            _sampled(moves.translations),
            _interpolated(tracks, method) + own_way,
            _sampled(moves.scales),
        )

    def local(self, t: float) -> Transforms:
        """Pose each node in its parent's frame, at a time on the file's own clock."""
        pose = Transforms(*(part.copy() for part in self._rest))
        for part, batches in zip(pose, self._batches, strict=True):
            for nodes, at in batches:
                part[nodes] = at(t)
        return pose


def unit_wxyz(wxyz: Floats) -> Floats:
    """A cubic from q to -q passes through zero, which is no rotation; it is shown as no turn."""
    is_zero = np.abs(wxyz).max(axis=-1, keepdims=True) <= 1e-12
    return quaternion.normalize(np.where(is_zero, [1, 0, 0, 0], wxyz))


def _matrices(at: Callable[[float], Floats], t: float) -> Floats:
    return quaternion.to_matrix(unit_wxyz(at(t)))


def _sampled(samplers: Mapping[int, Sampler]) -> list[_NodeGroup]:
    groups = defaultdict[str, list[int]](list)
    for node, sampler in samplers.items():
        groups[sampler.interpolation].append(node)
    return [(np.array(nodes), Samplers([samplers[node] for node in nodes]).at) for nodes in groups.values()]


def _interpolated(turns: Mapping[int, Keys], method: str) -> list[_NodeGroup]:
    kind = _EulerJoints if METHODS[method].uses_angles else _QuaternionJoints
    return [(np.array(list(turns)), kind(list(turns.values()), method))] if turns else []


class _EulerJoints:
    """Euler angles in any mix of conventions: each moves linearly, and turns about an axis of its own."""

    def __init__(self, turns: list[Keys], method: str) -> None:
        samplers, axes = [], []
        for keys in turns:
            track = keys.track
            inward = 1 if track.convention.startswith("intrinsic") else -1
            angles = track.angles if method == "euler" else track.euler_angles(track.times, method)
            samplers.append(Sampler(keys.start_s + track.times, angles[:, ::inward]))
            axes.append(axes_of(track.convention)[::inward])
        self._angles = Samplers(samplers)
        self._cross = np.cross(np.eye(3), np.eye(3)[np.array(axes)][:, :, None])
        """(n, 3, 3, 3): the cross-product matrix of each joint's each axis, from the outside in."""
        self._squared = self._cross @ self._cross

    def __call__(self, t: float) -> Floats:
        angles = self._angles.at(t)[:, :, None, None]
        turns = _IDENTITY + np.sin(angles) * self._cross + (1 - np.cos(angles)) * self._squared  # Rodrigues
        return np.asarray(turns[:, 0] @ turns[:, 1] @ turns[:, 2])


class _QuaternionJoints:
    """Tracks end to end as one track, so that the very code that plays one joint plays them all."""

    def __init__(self, turns: list[Keys], method: str) -> None:
        self._method, tracks = method, [keys.track for keys in turns]
        self._starts_s = np.array([keys.start_s for keys in turns])
        self._durations = np.array([track.duration for track in tracks])
        if method == "spline":
            tracks = [_with_run_up(track) for track in tracks]
        self._clock = EndToEnd([track.times for track in tracks])
        wxyz = np.concatenate([track.wxyz for track in tracks])
        self._track = Track.from_quaternions(self._clock.times, wxyz, tracks[0].convention)

    def __call__(self, t: float) -> Floats:
        own = np.minimum(np.maximum(t - self._starts_s, 0), self._durations)
        return self._track.matrices(self._clock.at(own), self._method)


def _with_run_up(track: Track) -> Track:
    """Repeat the first and the last step outward, so that the next track cannot bend this one's spline."""
    ends = [0, -1]
    inner = [1, -2] if len(track) > 1 else ends
    steps = track.times[ends] - track.times[inner] if len(track) > 1 else np.array([-1.0, 1.0])
    back = quaternion.multiply(track.wxyz[ends], quaternion.conjugate(track.wxyz[inner]))
    times, wxyz = track.times[ends] + steps, quaternion.multiply(back, track.wxyz[ends])
    return Track.from_quaternions(
        np.r_[times[0], track.times, times[1]], np.vstack([wxyz[0], track.wxyz, wxyz[1]]), track.convention
    )
