"""Poses a character's skeleton in each pane, by that pane's interpolation method."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from rotation import Track
from viewer.arrays import Floats
from viewer.io.load_character import prepare_joint_track
from viewer.playback.character.joint_deviation import DeviationCurves, JointSpike, find_joint_spikes
from viewer.playback.playback import Playback
from viewer.scene.character.character import Character, bake_file_interpolation
from viewer.scene.character.pose_evaluator import PoseEvaluator
from viewer.scene.panes import Pane
from viewer.scene.source import Keyframes


class SkeletonPose(NamedTuple):
    """Every node of a skeleton, in one pane at one instant."""

    rotations: Floats
    """(n, 3, 3): each node's rotation in its parent's frame."""
    world: Floats
    """(n, 4, 4): each node's world matrix."""


class SkeletonAnimator:
    """Poses the skeleton for one clip of a character, by the interpolation method of each pane.

    A pane is given by its index, and None stands for the file's own motion. Times are on the file's clock.
    """

    def __init__(self, character: Character, clip: int, panes: Sequence[Pane]) -> None:
        self.animation = character.animation(clip)
        self._character = character
        self._panes = panes
        joint_keys = self.animation.rotation_keys
        self._tracks = {
            joint: prepare_joint_track(character, keys.track)[0] for joint, keys in joint_keys.items()
        }
        """Each joint's track after ``--convention`` and ``--key-every``."""
        self._starts_s = {joint: keys.start_s for joint, keys in joint_keys.items()}
        self._deviation_cache: dict[tuple[int, int | None], DeviationCurves] = {}

    def pose(self, pane: int | None, t: float, override: tuple[int, Floats] | None = None) -> SkeletonPose:
        """Return a pane's pose at a time. ``override`` is a joint, and a matrix to replace its rotation."""
        evaluator = self.animation.file_evaluator if pane is None else self._evaluators[pane]
        local = evaluator.local_transforms(t)
        if override:
            joint, rotation = override
            local.rotations[joint] = rotation
        return SkeletonPose(local.rotations, self.animation.skeleton.world_matrices(local))

    def deviations(self, pane: int, reference: int | None) -> DeviationCurves:
        """Return each joint's deviation in one pane from the same joint in the pane ``reference``."""
        if (pane, reference) not in self._deviation_cache:
            references = self._file_playbacks if reference is None else self.playbacks[reference]
            curves = DeviationCurves(self.playbacks[pane], references, self._starts_s)
            self._deviation_cache[pane, reference] = curves
        return self._deviation_cache[pane, reference]

    @cached_property
    def spikes(self) -> list[JointSpike]:
        """The clip's spikes.

        The list is empty if the keys are decimated or a second clip plays. The translucent ghost, which would
        show the pose without its spike, then has another use.
        """
        if self._character.key_every or self._character.second_clip_tracks:
            return []
        return find_joint_spikes(self.animation.rotation_keys)

    @cached_property
    def playbacks(self) -> list[dict[int, Playback]]:
        """For each pane, the playback of each joint."""
        return [self._make_playbacks(pane) for pane in self._panes]

    def _make_playbacks(self, pane: Pane) -> dict[int, Playback]:
        if pane.uses_file_interpolation:
            return self._file_playbacks
        tracks: Mapping[int, Track] = self._tracks
        if pane.track and self._character.second_clip_tracks:
            tracks = self._character.second_clip_tracks
        method_only = replace(pane, track=None)
        return {joint: Playback(method_only, track) for joint, track in tracks.items()}

    @cached_property
    def _file_playbacks(self) -> dict[int, Playback]:
        """Each joint as the file defines it: with every key, and by the file's own interpolation."""
        return {
            joint: Playback(Pane("slerp"), bake_file_interpolation(keys))
            for joint, keys in self.animation.rotation_keys.items()
        }

    @cached_property
    def _evaluators(self) -> list[PoseEvaluator]:
        """The pose evaluator of each pane."""
        return [self._make_evaluator(index) for index in range(len(self._panes))]

    def _make_evaluator(self, pane_index: int) -> PoseEvaluator:
        pane = self._panes[pane_index]
        if pane.uses_file_interpolation:
            return self.animation.file_evaluator
        playbacks = self.playbacks[pane_index]
        rotations = {
            joint: Keyframes(playback.track, self._starts_s[joint]) for joint, playback in playbacks.items()
        }
        return PoseEvaluator(
            self.animation.skeleton.rest, rotations, self.animation.translation_scale, pane.method
        )
