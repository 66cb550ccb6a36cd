"""What follows from the scene alone, each kept until the part that it comes from is edited."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from viewer.analysis.channels import scene_findings, source_findings
from viewer.analysis.finding import STRAYING
from viewer.analysis.findings import Findings
from viewer.arrays import Floats
from viewer.options import Options
from viewer.playback.character.character_player import CharacterPlayer
from viewer.playback.character.skeleton_animator import SkeletonAnimator
from viewer.playback.character.skinned_model import SkinnedModel
from viewer.playback.playback import Playback
from viewer.scene.model_transform import ModelTransform
from viewer.scene.panes import Pane
from viewer.scene.presentation import Step
from viewer.scene.scene import Scene
from viewer.workspace.document import Document

T = TypeVar("T")


class SceneCache:
    def open(self, scene: Scene) -> None:
        self.document = Document(scene)
        self._memo: dict[str, tuple[tuple[object, ...], Any]] = {}

    @property
    def scene(self) -> Scene:
        return self.document.scene

    @property
    def playbacks(self) -> list[Playback]:
        scene = self.scene
        track, panes = scene.track, scene.panes
        return self._memoized(
            "playbacks", (track, panes), lambda: [Playback(scene.played(pane), track) for pane in panes]
        )

    @property
    def actor(self) -> CharacterPlayer | None:
        """The character as the panes play it, if there is one."""
        scene = self.scene
        if not (character := scene.character) or not scene.channel:
            return None
        clip, animation = scene.channel.clip, character.animation(scene.channel.clip)
        body = self._memoized(
            "body", (animation, scene.up), lambda: SkinnedModel(animation, character.mesh, scene.up)
        )
        cast = self._memoized(
            "cast", (character, clip, scene.panes), lambda: SkeletonAnimator(character, clip, scene.panes)
        )
        return self._memoized("actor", (scene,), lambda: CharacterPlayer(scene, body, cast))

    @property
    def duration(self) -> float:
        return self.scene.duration

    @property
    def placement(self) -> ModelTransform:
        mesh, pivot = self.scene.mesh, self.scene.pivot
        return self._memoized("placement", (mesh, pivot), lambda: ModelTransform(mesh, pivot))

    @property
    def findings(self) -> Findings:
        scene = self.scene
        return self._memoized("findings", (scene.track, scene.panes, scene.up), lambda: scene_findings(scene))

    @property
    def all_findings(self) -> Findings:
        """Those of every joint in every clip of a character, as the file has them; otherwise ``findings``."""
        scene = self.scene
        if not (character := scene.character):
            return self.findings
        options = Options(convention=character.convention, key_every=character.key_every)
        unchosen = replace(scene, channel=None)
        inputs = character, scene.panes, scene.up
        return self._memoized("all findings", inputs, lambda: source_findings(unchosen, options, []))

    @property
    def marked(self) -> dict[str, Floats]:
        """The start and end times of the findings on the timeline, by kind. Straying is plain to see."""
        found = self.findings
        return self._memoized(
            "marked",
            (found,),
            lambda: {kind: found.only(kind).spans for kind in found.kinds if kind != STRAYING},
        )

    @property
    def steps(self) -> list[Step]:
        scene = self.scene
        return self._memoized("steps", (scene,), lambda: scene.direction.steps(scene.caption, self.duration))

    @property
    def recording(self) -> Playback | None:
        """The full log that the keys were thinned from."""
        track = self.scene.recording
        return self._memoized(
            "recording", (track,), lambda: Playback(Pane("slerp"), track) if track else None
        )

    def _memoized(self, name: str, inputs: tuple[object, ...], make: Callable[[], T]) -> T:
        """Work a value out again only when its inputs have changed."""
        kept = self._memo.get(name)
        if kept is None or kept[0] != inputs:
            kept = self._memo[name] = inputs, make()
        value: T = kept[1]
        return value
