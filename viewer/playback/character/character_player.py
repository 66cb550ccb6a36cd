"""A scene's character on the scene's clock, which starts at the chosen joint's first key."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from viewer.arrays import Floats
from viewer.playback.character.joint_deviation import Spike, Stray
from viewer.playback.character.skeleton_animator import SkeletonAnimator, SkeletonPose
from viewer.playback.character.skinned_model import SkinnedModel
from viewer.scene.scene import Scene

_POSES_A_FLING = 7


class PanePoses(NamedTuple):
    panes: list[SkeletonPose]
    reference: SkeletonPose
    ghost: SkeletonPose
    """The full clip if the keys are thinned, or else the reference without its spike."""


class CharacterPlayer:
    def __init__(self, scene: Scene, body: SkinnedModel, cast: SkeletonAnimator) -> None:
        assert scene.channel and scene.channel.joint is not None
        self.body, self.cast, self.joint = body, cast, scene.channel.joint
        self._scene, self._start_s = scene, scene.channel.keys.start_s
        self.reference = next((n for n, pane in enumerate(scene.panes) if pane.method == "slerp"), 0)
        """The pane that the others are measured against."""
        self._worst: dict[object, Stray] = {}

    def time_of(self, joint: int, t: float) -> float:
        """Return the time in another joint's own track."""
        return self._start_s + t - self.cast.animation.turns[joint].start_s

    def stage_at(self, t: float) -> tuple[Floats, Floats]:
        return self.body.framing.at(self._start_s + t)

    def stances(self, t: float, rotations: Sequence[Floats]) -> PanePoses:
        """Pose each pane with its rotation of the chosen joint, which may be edited or flown."""
        spike, t = self.spike(t, t), t + self._start_s
        panes = [self.cast.stance(pane, t, (self.joint, r)) for pane, r in enumerate(rotations)]
        ghost = reference = panes[self.reference]
        if self._scene.recording:
            ghost = self.cast.stance(None, t)
        elif spike:
            ghost = self.cast.stance(self.reference, t, (spike.joint, spike.bridged(t)))
        return PanePoses(panes, reference, ghost)

    def spike(self, start: float, end: float) -> Spike | None:
        """Return the spike that shows most between two times."""
        start, end = self._start_s + start, self._start_s + end
        return next((each for each in self._spikes if each.start_s < end and each.end_s > start), None)

    def poster(self, span: tuple[float, float], least_deg: float) -> float | None:
        """Return when the chosen joint is flung or spikes by so much, or else when the worst one does."""
        start, end = self._start_s + span[0], self._start_s + span[1]
        pops = [
            (each.joint, each.size_deg, each.time_s) for each in self._spikes if start <= each.time_s <= end
        ]
        for pane in self._others:
            straying = self.cast.straying(pane, self.reference)
            for joint in (self.joint, self.worst(pane, span, False).joint):
                if (size_deg := straying.widest_deg(joint, start, end)) >= least_deg:
                    pops.append((joint, size_deg, straying.widest_at_s(joint, start, end)))
        own = [pop for pop in pops if pop[0] == self.joint and pop[1] >= least_deg]
        return float(max(own or pops, key=lambda pop: pop[1])[2] - self._start_s) if pops else None

    @cached_property
    def extents(self) -> tuple[float, float]:
        """The half width and height that hold the clip, its root's rings and each pane's worst fling."""
        framing, animation, root = self.body.framing, self.cast.animation, self.body.root
        whole = animation.start_s, animation.end_s
        place = np.nan_to_num(animation.world_matrices(whole[0])[None, root, :3, 3])
        extents = [framing.extents_of(place, whole[0]) + self.body.unit(root)]
        for pane in self._others if animation.turns else ():
            straying = self.cast.straying(pane, self.reference)
            joint = straying.worst(*whole, self.body.levers).joint
            keys = animation.turns[joint].start_s + self.cast.playbacks[pane][joint].track.times
            after = int(keys.searchsorted(straying.widest_at_s(joint, *whole)))
            start, end = keys.take([after - 1, after], mode="clip").tolist()
            for t in np.linspace(start, end, _POSES_A_FLING + 2)[1:-1].tolist():
                extents.append(framing.extents_of(framing.outline(self.cast.stance(pane, t).world), t))
        width, height = np.maximum(
            np.max(extents, axis=0), (framing.half_width, framing.half_height)
        ).tolist()
        return width, height

    def worst(self, pane: int, span: tuple[float, float], against_recording: bool) -> Stray:
        """Return the joint that strays farthest from the whole clip, or from the reference pane."""
        if pane == self.reference and not against_recording:
            return Stray(self.joint, 0.0)
        if (asked := (pane, span, against_recording)) not in self._worst:
            straying = self.cast.straying(pane, None if against_recording else self.reference)
            self._worst = dict(list(self._worst.items())[-16:])
            self._worst[asked] = straying.worst(
                self._start_s + span[0], self._start_s + span[1], self.body.levers
            )
        return self._worst[asked]

    def flung(
        self, pane: int, span: tuple[float, float], start: float, end: float, least_deg: float
    ) -> int | None:
        """Return the worst joint of ``span``, if it strays so far from the reference between two times."""
        joint, size_deg = self.worst(pane, span, False)
        if size_deg < least_deg:
            return None
        straying = self.cast.straying(pane, self.reference)
        return (
            joint
            if straying.widest_deg(joint, self._start_s + start, self._start_s + end) >= least_deg
            else None
        )

    @property
    def _others(self) -> list[int]:
        return [pane for pane in range(len(self._scene.panes)) if pane != self.reference]

    @cached_property
    def _spikes(self) -> list[Spike]:
        """Those that show most come first. The file's do not hold for a joint that has been edited."""
        filed, shown = self.cast.animation.turns.get(self.joint), self._scene.track
        is_edited = filed and not (
            len(filed.track) == len(shown) and np.allclose(filed.track.wxyz, shown.wxyz)
        )
        spikes = (each for each in self.cast.spikes if not (is_edited and each.joint == self.joint))
        return sorted(spikes, key=lambda each: -each.size_deg * self.body.levers[each.joint])
