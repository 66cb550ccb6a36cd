"""Plays a scene's character, and finds the joints and instants at which the panes differ most.

The public methods take times on the scene's clock, which starts at the selected joint's first key.

The *file's clock* is the time of the animation as the file stores it. A ``pane`` is a pane's index, and a
``joint`` is an index into the skeleton's nodes. A joint's *deviation* is the angle between its rotation in
one pane and in the reference pane.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats
from viewer.playback.character.joint_deviation import JointDeviation, JointSpike
from viewer.playback.character.skeleton_animator import SkeletonAnimator, SkeletonPose
from viewer.playback.character.skinned_model import SkinnedModel
from viewer.scene.scene import Scene

_POSES_PER_WORST_SEGMENT = 7
"""How many poses are sampled, between the two keys where a pane deviates most, to see how far it reaches."""
_MAX_CACHED_DEVIATIONS = 16


class PanePoses(NamedTuple):
    """The skeleton poses that are drawn at one instant."""

    panes: list[SkeletonPose]
    reference: SkeletonPose
    """The pose of the pane that the others are measured against."""
    ghost: SkeletonPose
    """The pose drawn translucent: the full clip's if keys are decimated, else the despiked reference."""


class _Fault(NamedTuple):
    """A spike, or the peak of a deviation, in one joint."""

    joint: int
    size_deg: float
    time_s: float
    """The time of the peak, on the file's clock."""


class CharacterPlayer:
    """Joins a scene, the model that is drawn for it, and the animator that poses that model."""

    def __init__(self, scene: Scene, model: SkinnedModel, animator: SkeletonAnimator) -> None:
        assert scene.channel and scene.channel.joint is not None
        self.model = model
        self.animator = animator
        self.joint = scene.channel.joint
        """The selected joint, whose rotation is the scene's track."""
        slerp_panes = [index for index, pane in enumerate(scene.panes) if pane.method == "slerp"]
        self.reference_pane = slerp_panes[0] if slerp_panes else 0
        """The index of the pane that the others are measured against."""
        self._scene = scene
        self._start_s = scene.channel.keys.start_s
        """The scene's time 0, on the file's clock."""
        self._worst_cache: dict[tuple[int, tuple[float, float], bool], JointDeviation] = {}

    def joint_track_time(self, joint: int, t: float) -> float:
        """Convert a scene time to a time in a joint's own track."""
        return self._start_s + t - self.animator.animation.rotation_keys[joint].start_s

    def normalization_at(self, t: float) -> tuple[Floats, Floats]:
        """Return the 4x4 matrix from the world to normalised space, and the floor's origin in that space."""
        return self.model.follow_camera.normalisation_at(self._start_s + t)

    def poses_at(self, t: float, rotations: Sequence[Floats]) -> PanePoses:
        """Pose the skeleton in every pane.

        ``rotations`` has each pane's matrix for the selected joint, which the user may have changed.
        """
        file_t = self._start_s + t
        poses = [
            self.animator.pose(pane, file_t, override=(self.joint, r)) for pane, r in enumerate(rotations)
        ]
        reference = poses[self.reference_pane]
        spike = self.spike_between(t, t)
        if self._scene.full_log:
            ghost = self.animator.pose(None, file_t)
        elif spike:
            ghost = self.animator.pose(
                self.reference_pane, file_t, override=(spike.joint, spike.despiked_matrix(file_t))
            )
        else:
            ghost = reference
        return PanePoses(poses, reference, ghost)

    def spike_between(self, start: float, end: float) -> JointSpike | None:
        """Return the most visible spike between two times, in any joint."""
        start_s, end_s = self._on_file_clock(start, end)
        for spike in self._spikes:
            if spike.start_s < end_s and spike.end_s > start_s:
                return spike
        return None

    def still_frame_time(self, span: tuple[float, float], min_deg: float) -> float | None:
        """Return the time within ``span`` that a still image should show, or None if nothing goes wrong.

        It is the time of the selected joint's largest spike or deviation, if that reaches ``min_deg``, and
        otherwise of the largest in any joint.
        """
        start_s, end_s = self._on_file_clock(*span)
        faults = [
            _Fault(spike.joint, spike.size_deg, spike.time_s)
            for spike in self._spikes
            if start_s <= spike.time_s <= end_s
        ]
        for pane in self._other_panes:
            deviations = self.animator.deviations(pane, self.reference_pane)
            for joint in (self.joint, self.worst_joint(pane, span, against_recording=False).joint):
                size_deg = deviations.peak_deg(joint, start_s, end_s)
                if size_deg >= min_deg:
                    faults.append(_Fault(joint, size_deg, deviations.peak_time_s(joint, start_s, end_s)))
        if not faults:
            return None
        of_selected_joint = [
            fault for fault in faults if fault.joint == self.joint and fault.size_deg >= min_deg
        ]
        largest = max(of_selected_joint or faults, key=lambda fault: fault.size_deg)
        return float(largest.time_s - self._start_s)

    def worst_joint(self, pane: int, span: tuple[float, float], against_recording: bool) -> JointDeviation:
        """Return the joint of a pane that deviates most within ``span``.

        It is measured from the full clip if ``against_recording``, and otherwise from the reference pane.
        """
        if pane == self.reference_pane and not against_recording:
            return JointDeviation(self.joint, 0.0)
        query = (pane, span, against_recording)
        if query not in self._worst_cache:
            if len(self._worst_cache) > _MAX_CACHED_DEVIATIONS:
                del self._worst_cache[next(iter(self._worst_cache))]  # the oldest
            deviations = self.animator.deviations(pane, None if against_recording else self.reference_pane)
            self._worst_cache[query] = deviations.worst_joint(
                *self._on_file_clock(*span), self.model.limb_lengths
            )
        return self._worst_cache[query]

    def deviating_joint(
        self, pane: int, span: tuple[float, float], start: float, end: float, min_deg: float
    ) -> int | None:
        """Return the ``worst_joint`` of ``span``, if it also deviates between ``start`` and ``end``.

        Return None if its deviation between those two times stays below ``min_deg``.
        """
        worst = self.worst_joint(pane, span, against_recording=False)
        if worst.size_deg < min_deg:
            return None
        deviations = self.animator.deviations(pane, self.reference_pane)
        peak_deg = deviations.peak_deg(worst.joint, *self._on_file_clock(start, end))
        return worst.joint if peak_deg >= min_deg else None

    @cached_property
    def half_extents(self) -> tuple[float, float]:
        """The half width and half height of the view that the character needs, in normalised space.

        It holds the whole clip, the root's gimbal rings, and each pane's largest deviation.
        """
        follow_camera = self.model.follow_camera
        animation = self.animator.animation
        root = self.model.root
        root_position = np.nan_to_num(animation.world_matrices(animation.start_s)[None, root, :3, 3])
        extents = [
            follow_camera.half_extents_of(root_position, animation.start_s) + self.model.ring_radius(root)
        ]
        if animation.rotation_keys:
            for pane in self._other_panes:
                extents += self._extents_at_worst_deviation(pane)
        clip_extents = (follow_camera.half_width, follow_camera.half_height)
        half_width, half_height = np.maximum(np.max(extents, axis=0), clip_extents).tolist()
        return half_width, half_height

    def _extents_at_worst_deviation(self, pane: int) -> Iterator[Floats]:
        """Yield the half extents of several poses between the two keys where a pane deviates most."""
        follow_camera = self.model.follow_camera
        animation = self.animator.animation
        deviations = self.animator.deviations(pane, self.reference_pane)
        joint = deviations.worst_joint(animation.start_s, animation.end_s, self.model.limb_lengths).joint
        peak_time_s = deviations.peak_time_s(joint, animation.start_s, animation.end_s)
        key_times = animation.rotation_keys[joint].start_s + self.animator.playbacks[pane][joint].track.times
        key_after = int(key_times.searchsorted(peak_time_s))
        start_s, end_s = key_times.take([key_after - 1, key_after], mode="clip").tolist()
        for t in np.linspace(start_s, end_s, _POSES_PER_WORST_SEGMENT + 2)[1:-1].tolist():
            vertices = follow_camera.proxy_vertices(self.animator.pose(pane, t).world)
            yield follow_camera.half_extents_of(vertices, t)

    def _on_file_clock(self, start: float, end: float) -> tuple[float, float]:
        return self._start_s + start, self._start_s + end

    @property
    def _other_panes(self) -> list[int]:
        """The indices of all panes but the reference."""
        return [pane for pane in range(len(self._scene.panes)) if pane != self.reference_pane]

    @cached_property
    def _spikes(self) -> list[JointSpike]:
        """The clip's spikes, the most visible first, without those of a joint that the user has edited."""
        spikes = self.animator.spikes
        if self._is_selected_joint_edited():
            spikes = [spike for spike in spikes if spike.joint != self.joint]
        return sorted(spikes, key=lambda spike: -spike.size_deg * self.model.limb_lengths[spike.joint])

    def _is_selected_joint_edited(self) -> bool:
        file_keys = self.animator.animation.rotation_keys.get(self.joint)
        if file_keys is None:
            return False
        shown = self._scene.track
        return len(file_keys.track) != len(shown) or not np.allclose(file_keys.track.wxyz, shown.wxyz)
