"""A character as each pane plays it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from viewer.arrays import Floats
from viewer.io.load_character import played
from viewer.playback.character.joint_deviation import Spike, Straying, spikes_of
from viewer.playback.playback import Playback
from viewer.scene.character.character import Character, as_filed
from viewer.scene.character.pose_evaluator import Poser
from viewer.scene.panes import Pane
from viewer.scene.source import Keys


class SkeletonPose(NamedTuple):
    """Every node in one pane at one instant."""

    rotations: Floats
    """(n, 3, 3), each in its parent's frame."""
    world: Floats
    """(n, 4, 4)."""


class SkeletonAnimator:
    def __init__(self, character: Character, clip: int, panes: Sequence[Pane]) -> None:
        self.animation = animation = character.animation(clip)
        self._character, self._panes = character, panes
        self._tracks = {joint: played(character, keys.track)[0] for joint, keys in animation.turns.items()}
        self._starts_s = {joint: keys.start_s for joint, keys in animation.turns.items()}
        self._strayings: dict[tuple[int, int | None], Straying] = {}

    def stance(self, pane: int | None, t: float, chosen: tuple[int, Floats] | None = None) -> SkeletonPose:
        """Pose a pane, or for None the file's own motion, at a time on the file's clock.

        ``chosen`` is a joint and the matrix that it has instead, since it may be edited or flown.
        """
        local = (self.animation.as_filed if pane is None else self._posers[pane]).local(t)
        if chosen:
            local.rotations[chosen[0]] = chosen[1]
        return SkeletonPose(local.rotations, self.animation.skeleton.world_matrices(local))

    def straying(self, pane: int, reference: int | None) -> Straying:
        if (pane, reference) not in self._strayings:
            other = self._filed if reference is None else self.playbacks[reference]
            self._strayings[pane, reference] = Straying(self.playbacks[pane], other, self._starts_s)
        return self._strayings[pane, reference]

    @cached_property
    def spikes(self) -> list[Spike]:
        """Left out where the keys are thinned or a second clip plays, since the ghost has another use."""
        is_as_filed = not (self._character.key_every or self._character.rival)
        return spikes_of(self.animation.turns) if is_as_filed else []

    @cached_property
    def playbacks(self) -> list[dict[int, Playback]]:
        """For each pane, by joint."""
        return [self._filed if pane.is_file else self._played_by(pane) for pane in self._panes]

    def _played_by(self, pane: Pane) -> dict[int, Playback]:
        tracks = (pane.track and self._character.rival) or self._tracks
        return {joint: Playback(replace(pane, track=None), track) for joint, track in tracks.items()}

    @cached_property
    def _filed(self) -> dict[int, Playback]:
        return {
            joint: Playback(Pane("slerp"), as_filed(keys)) for joint, keys in self.animation.turns.items()
        }

    @cached_property
    def _posers(self) -> list[Poser]:
        animation = self.animation
        return [
            animation.as_filed
            if pane.is_file
            else Poser(
                animation.skeleton.rest,
                {joint: Keys(each.track, self._starts_s[joint]) for joint, each in playbacks.items()},
                animation.moves,
                pane.method,
            )
            for pane, playbacks in zip(self._panes, self.playbacks, strict=True)
        ]
