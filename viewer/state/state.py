"""Everything that a frame is drawn from: the time, the camera and the user's choices, over a scene."""

from dataclasses import dataclass

import numpy as np

from viewer.arrays import Floats
from viewer.playback.character.character_player import PanePoses
from viewer.playback.playback import TICKS_A_SECOND
from viewer.playback.pose import PanePose
from viewer.playback.trail_axis import best_trail_axis, sample_matrices
from viewer.scene.camera import Camera
from viewer.scene.presentation import Look, Step
from viewer.scene.scene import Scene
from viewer.state.manual_control import Flight
from viewer.state.scene_cache import SceneCache

_REST_AT_END_S = 1.0
_SHOWN = frozenset({"trails", "globe"})
_SHOWN_IN_LAB = frozenset({"rings", "axes"})


@dataclass
class Toggles:
    unwrap: bool = False
    body_axes: bool = True
    loop: bool = True
    help: bool = False
    recording: bool = False


@dataclass(frozen=True)
class Message:
    text: str
    is_error: bool = False


class State(SceneCache):
    def __init__(self, scene: Scene) -> None:
        self.toggles = Toggles()
        self.speed = 1.0
        self.usual_theme = "dark"
        """For a scene that names none."""
        self.stick = np.zeros(3)
        """The rates of roll, pitch and yaw that the held keys ask for, in degrees a second."""
        self.messages: list[Message] = []
        """What the user has yet to be told."""
        self.wants_screenshot = self.wants_to_quit = self.warned_of_loss = False
        self.open(scene)

    def open(self, scene: Scene) -> None:
        super().open(scene)
        self.time, self._rested_s, self.playing = 0.0, 0.0, True
        self.flight: Flight | None = None
        self.just_keyed = False
        self.zoomed_span: tuple[float, float] | None = None
        self.chosen_pane: int | None = None
        self.look = Look()
        self.switched: dict[str, bool] = {}
        """The marks that the user has switched on or off."""
        self.lit_ring: tuple[int, int] | None = None
        """The pane and the level of the ring under the pointer."""
        matrices = sample_matrices(scene.track)
        self._liveliest_axis, heading = best_trail_axis(matrices, 0, 0.1), matrices[:, :, 0].mean(axis=0)
        self.camera = Camera(*scene.camera) if scene.camera else Camera.facing(heading, scene.up)
        if self.actor and not scene.camera:
            self.camera = self.actor.body.framing.camera
        for note in scene.drawing_notes():
            self.tell(note)

    @property
    def stances(self) -> PanePoses:
        actor, poses = self.actor, self.poses
        assert actor
        inputs = actor, self.time, *poses
        return self._memoized("stances", inputs, lambda: actor.stances(self.time, [it.r for it in poses]))

    @property
    def layout(self) -> str:
        return self.look.layout or self.scene.direction.layout or "lab"

    @property
    def theme(self) -> str:
        return self.look.theme or self.scene.direction.theme or self.usual_theme

    @property
    def plot(self) -> str | None:
        return self.look.plot or self.scene.direction.plot

    @property
    def shown(self) -> frozenset[str]:
        """The marks that are drawn."""
        direction = self.scene.direction
        marks = _SHOWN if direction.show is None else direction.show
        # What a scene leaves out for the sake of a slide comes back in the lab.
        if self.layout == "lab" and (direction.show is None or direction.layout not in (None, "lab")):
            marks |= _SHOWN_IN_LAB
        if self.flight:
            marks |= {"rings", "trails"}
        if self.scene.recording is not None or self.scene.character:
            marks |= {"poses"}
        for mark, is_on in self.switched.items():
            marks = marks | {mark} if is_on else marks - {mark}
        return marks

    @property
    def traced_axis(self) -> int:
        """The axis of the model whose tip draws the path."""
        trace = self.scene.direction.trace
        return "xyz".index(trace) if trace else self._liveliest_axis

    @property
    def step(self) -> Step:
        return next(step for step in reversed(self.steps) if step.start <= self.time)

    @property
    def offset(self) -> float:
        """The share of e that the model matrix holds now."""
        return 1.0 if self.flight else self.scene.direction.offset(self.scene.track.times, self.time)

    @property
    def poses(self) -> list[PanePose]:
        if self.flight:
            return self.flight.poses
        playbacks = self.playbacks
        return self._memoized(
            "poses", (playbacks, self.time), lambda: [each.pose(self.time) for each in playbacks]
        )

    @property
    def recorded_pose(self) -> PanePose | None:
        if (recording := self.recording) is None or self.flight:
            return None
        convention = self.scene.track.convention
        return self._memoized(
            "recorded",
            (recording, convention, self.time),
            lambda: PanePose.from_matrix(recording.track.matrices(self.time, "slerp"), convention),
        )

    @property
    def focus(self) -> int:
        """The pane whose angles are plotted, shown in the pose panel and keyed: at first, an Euler one."""
        panes = self.scene.panes
        if self.chosen_pane is not None and self.chosen_pane < len(panes):
            return self.chosen_pane
        return next((i for i, pane in enumerate(panes) if pane.uses_angles), 0)

    @property
    def span(self) -> tuple[float, float]:
        """The stretch of time that the plots and the timeline show."""
        return self.zoomed_span or (0.0, self.duration or 1.0)

    @property
    def moving(self) -> bool:
        playing = self.playing and self.duration > 0
        return playing or any(self.stick.tolist()) or (self.flight is not None and self.flight.moving)

    def trails(self, seconds: float) -> list[Floats]:
        """Return the matrices that each pane has just been through."""
        if self.flight:
            return [np.array(trail) for trail in self.flight.trails]
        return [
            it.trail(self.time, seconds, pose.r) for it, pose in zip(self.playbacks, self.poses, strict=True)
        ]

    def advance(self, dt: float) -> None:
        """Let ``dt`` seconds of real time pass."""
        if self.flight or any(self.stick.tolist()):
            self.take_over().advance(dt, self.stick, self.toggles.body_axes)
        elif self.playing:
            start, end = self.span[0], min(self.span[1], self.duration)
            t = max(start, self.time + dt * self.speed)
            if t >= end and self.toggles.loop:
                # The last pose rests a moment, so that it can be seen.
                self._rested_s += min(dt, (t - end) / self.speed)
                if self._rested_s >= _REST_AT_END_S:
                    t, self._rested_s = start + (self._rested_s - _REST_AT_END_S) * self.speed, 0.0
            elif t >= end:
                self.playing = False
            self.time = min(t, end)

    def past_tick_s(self, dt: float) -> float:
        """Return the part of ``dt`` that takes play past a tick. Ticks are too coarse for slow motion."""
        is_brisk = self.playing and self.speed >= 1
        return (self.time + dt * self.speed) % (1 / TICKS_A_SECOND) / self.speed if is_brisk else 0.0

    def take_over(self) -> Flight:
        """Pause, and fly on from the poses shown."""
        self.playing = False
        if self.layout == "strip":  # a still cannot be flown
            self.look.layout = "slide"
        self.flight = self.flight or Flight(self.scene.panes, self.poses)
        return self.flight

    def seek(self, t: float) -> None:
        """Show the keys' motion at time ``t``, ending any flight."""
        self.time, self._rested_s = float(min(max(t, 0), self.duration)), 0.0
        self.flight, self.just_keyed = None, False
        start, end = self.span
        if not start <= self.time <= end:
            start = max(0.0, self.time - (end - start) / 2)
            self.zoomed_span = start, start + (self.span[1] - self.span[0])

    def tell(self, text: str, *, is_error: bool = False) -> None:
        self.messages.append(Message(text, is_error))
