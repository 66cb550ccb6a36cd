"""Values that are derived from the scene, each cached until the part that it depends on is edited."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from viewer.analysis.channels import check_scene_track, check_source_channels
from viewer.analysis.finding import DEVIATION, REST_POSE
from viewer.analysis.findings import Findings
from viewer.arrays import Floats
from viewer.io.progress import report_progress
from viewer.options import Options
from viewer.playback.playback import Playback
from viewer.scene.model_transform import ModelTransform
from viewer.scene.normals import shaded_rigid_mesh
from viewer.scene.panes import Pane
from viewer.scene.presentation import CaptionSpan
from viewer.scene.scene import Scene

if TYPE_CHECKING:
    from viewer.playback.character.character_player import CharacterPlayer

T = TypeVar("T")


class SceneCache:
    """Read-only views of the current scene that are too slow to compute every frame."""

    def __init__(self, get_scene: Callable[[], Scene]) -> None:
        self._get_scene = get_scene
        self._entries: dict[str, tuple[tuple[object, ...], Any]] = {}

    def clear(self) -> None:
        self._entries = {}

    def copy_for(self, scene: Scene) -> SceneCache:
        """Return a cache of ``scene``, which reuses those of this one's values that still apply."""
        other = SceneCache(lambda: scene)
        other._entries = self._entries.copy()
        return other

    def precompute(self) -> None:
        """Compute every value whose cost grows with the keys or the mesh, whichever plots are shown later.

        A value that is left out here is computed during a frame, which stalls the window on a long log.
        """
        playbacks = self.playbacks
        reference = self.full_log_playback or playbacks[0]
        steps: list[Callable[[], object]] = [
            lambda: (self.timeline_spans, self.motion_start_s, self.all_findings),
            lambda: (self.model_transform, self.player, self.scene.track.angles),
            self._precompute_normals,
            *(playback.precompute for playback in playbacks),
            *(partial(_precompute_angle, playback, playbacks[0]) for playback in playbacks),
            *(partial(_precompute_angle, playback, reference) for playback in playbacks),
        ]
        if keyed_angles := self.keyed_angles_playback:
            steps.append(keyed_angles.precompute)
        for step in steps:
            report_progress(0)  # the steps are too unequal for a fraction, but the task may be cancelled
            step()

    def _precompute_normals(self) -> None:
        if not self.player:  # a character is drawn from its skin instead
            shaded_rigid_mesh(self.model_transform.mesh)

    def adopt(self, other: SceneCache) -> None:
        """Take the values of ``other``, whose scene is about to become the current one."""
        self._entries = other._entries

    def get(self, name: str, inputs: tuple[object, ...], compute: Callable[[], T]) -> T:
        """Return the value cached under ``name``, computed again only if its ``inputs`` have changed."""
        entry = self._entries.get(name)
        if entry is None or entry[0] != inputs:
            entry = (inputs, compute())
            self._entries[name] = entry
        value: T = entry[1]
        return value

    @property
    def scene(self) -> Scene:
        return self._get_scene()

    @property
    def playbacks(self) -> list[Playback]:
        """For each pane, the ``Playback`` that interpolates its keyframes."""
        scene = self.scene
        return self.get(
            "playbacks",
            (scene.track, scene.panes),
            lambda: [Playback(scene.pane_with_track(pane), scene.track) for pane in scene.panes],
        )

    @property
    def full_log_playback(self) -> Playback | None:
        """The playback of the dense log that the keys were decimated from, or None if they were not."""
        track = self.scene.full_log
        return self.get("full log", (track,), lambda: Playback(Pane("slerp"), track) if track else None)

    @property
    def keyed_angles_playback(self) -> Playback | None:
        """A playback of a log's own Euler angles, wraps included, for the plots and read-outs.

        None unless the scene is one recording of Euler angles, played by a method that uses none.
        """
        scene = self.scene
        if not scene.is_single_log_or_clip or scene.panes[0].uses_angles or scene.track.keyed_as != "euler":
            return None
        return self.get("keyed angles", (scene.track,), lambda: Playback(Pane("euler"), scene.track))

    @property
    def player(self) -> CharacterPlayer | None:
        """The player of the scene's character, if it has one."""
        scene = self.scene
        character = scene.character
        if not character or not scene.channel:
            return None
        # These are slow to load, and most scenes have no character.
        from viewer.playback.character.character_player import CharacterPlayer
        from viewer.playback.character.skeleton_animator import SkeletonAnimator
        from viewer.playback.character.skinned_model import SkinnedModel

        clip = scene.channel.clip
        animation = character.animation(clip)
        model = self.get(
            "skinned model", (animation, scene.up), lambda: SkinnedModel(animation, character.mesh, scene.up)
        )
        animator = self.get(
            "animator", (character, clip, scene.panes), lambda: SkeletonAnimator(character, clip, scene.panes)
        )
        return self.get("player", (scene,), lambda: CharacterPlayer(scene, model, animator))

    @property
    def model_transform(self) -> ModelTransform:
        """The pivot of the scene's mesh, and the mesh's transform to normalised space."""
        mesh = self.scene.mesh
        pivot = self.scene.pivot
        return self.get("model transform", (mesh, pivot), lambda: ModelTransform(mesh, pivot))

    @property
    def findings(self) -> Findings:
        """The findings of ``scene.track`` alone, with no other channel of its file."""
        scene = self.scene
        return self.get("findings", (scene.track, scene.panes, scene.up), lambda: check_scene_track(scene))

    @property
    def all_findings(self) -> Findings:
        """For a character, the findings of all joints in all clips of its file; otherwise ``findings``."""
        scene = self.scene
        character = scene.character
        if not character:
            return self.findings
        options = Options(convention=character.convention, key_every=character.key_every)
        return self.get(
            "all findings",
            (character, scene.panes, scene.up),
            lambda: check_source_channels(replace(scene, channel=None), options, []),
        )

    @property
    def motion_start_s(self) -> float:
        """The time at which a leading rest pose, such as a T-pose, ends; 0 if the track has none."""
        spans = self.get("rest pose", (self.findings,), lambda: self.findings.filtered(REST_POSE).spans)
        return float(spans.max(initial=0.0))

    @property
    def timeline_spans(self) -> dict[str, Floats]:
        """The start and end times of the findings that the timeline marks, by kind.

        A deviation between panes gets no mark, since the panes themselves show it. Nor does a rest
        pose. Other remarks (findings that are not faults in the data) are marked only with an Euler pane.
        """

        def spans_by_kind() -> dict[str, Floats]:
            shows_angles = any(pane.uses_angles for pane in self.scene.panes)
            marked = self.findings if shows_angles else self.findings.faults
            kinds = [kind for kind in marked.kinds if kind not in (DEVIATION, REST_POSE)]
            return {kind: marked.filtered(kind).spans for kind in kinds}

        return self.get("timeline spans", (self.findings,), spans_by_kind)

    @property
    def caption_spans(self) -> list[CaptionSpan]:
        """The spans of time that each caption covers."""
        scene = self.scene
        return self.get(
            "caption spans", (scene,), lambda: scene.presentation.caption_spans(scene.caption, scene.duration)
        )


def _precompute_angle(playback: Playback, reference: Playback) -> None:
    if playback is not reference:
        playback.angle_to(reference).precompute()
