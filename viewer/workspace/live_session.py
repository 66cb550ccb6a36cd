"""A live source in the window: following it, freezing it, setting its zero, and saving it."""

import time
from collections import deque
from dataclasses import replace
from pathlib import Path

import numpy as np

from rotation import Track, quaternion
from viewer.analysis.checks import run_checks
from viewer.analysis.finding import FAULT, NEAR_LOCK, CheckedChannel, Finding
from viewer.analysis.findings import Findings
from viewer.analysis.opening_view import load_for_display
from viewer.arrays import Floats
from viewer.errors import InputError
from viewer.io.adjust.invert import invert_track
from viewer.io.adjust.relative import read_reference
from viewer.io.builtin import UP_AXIS_BY_MESH
from viewer.io.live.address import display_name
from viewer.io.live.capture import Capture
from viewer.io.live.log import source_from_samples
from viewer.io.live.samples import Samples
from viewer.io.load import load
from viewer.io.tables.csv_writer import up_axis_notes
from viewer.notes import Note, Option, PerInterface
from viewer.options import Options
from viewer.scene.panes import Pane
from viewer.scene.scene import DEFAULT_CONVENTION, Scene
from viewer.scene.source import source_from_track
from viewer.state.live_motion import LiveMotion
from viewer.state.state import State
from viewer.workspace import open_save
from viewer.workspace.background_task import BackgroundTask

HISTORY_S = 60.0
"""The most seconds of a stream that are kept for freezing and saving."""
MAX_HISTORY_SAMPLES = 120_000
"""The most samples that are kept, which shortens the history of a very fast stream."""
MAX_LISTED_FINDINGS = 20

_IDENTITY = Samples(np.array([[1.0, 0.0, 0.0, 0.0]]), DEFAULT_CONVENTION, np.zeros(1))
_RECEIVING_S = 0.5
"""The window draws at its full rate until this long after the latest sample."""
_CHECK_INTERVAL_S = 0.5
_CHECKED_S = 3.0
"""How much of the earlier motion the checks see, to know what is usual."""
_MAX_CHECKED_SAMPLES = 10_000
_UNSETTLED_S = 0.3
"""A spike looks like a jump until the pose comes back, so the newest samples are not yet judged."""
_RATE_WINDOW_S = 2.0


def waiting_scene(source: str, options: Options, first: Samples = _IDENTITY, up: str | None = None) -> Scene:
    """Return a scene with no motion of its own, in which a live source can be shown.

    ``first`` gives the Euler convention. ``up`` is the stream's up axis, or None if that is unknown.
    """
    name = display_name(source)
    panes = options.panes or (Pane("euler"),)
    options = replace(options, panes=panes, invert=False, relative_to=None, key_every=None)
    level = replace(_IDENTITY, convention=first.convention)
    scene = load_for_display(source_from_samples(level, name, up, []), options)
    return replace(scene, title=name, notes=(), source_data=None, channel=None)


class LiveSession:
    """Shows a live source in a State. While frozen, the State holds the past samples as an ordinary log."""

    def __init__(self, state: State, source: str, options: Options) -> None:
        """Connect, and show the source in place of the current scene. Raises InputError."""
        self.source = source
        """The address of the live source, such as a serial port's name or "udp:5005"."""
        self.options = options
        self.is_frozen = False
        """Whether the past samples are shown for scrubbing. The capture goes on meanwhile."""
        self.rate_hz = 0.0
        """The recent samples a second, or 0 while none arrive."""
        self.findings: deque[Finding] = deque(maxlen=MAX_LISTED_FINDINGS)
        """The faults and near gimbal locks found in the stream, newest first."""
        self._state = state
        self._reference_wxyz: Floats | None = _fixed_reference(options)
        """The pose that is shown as no rotation, as a quaternion."""
        self._has_mounting = self._reference_wxyz is not None
        """Whether the options are like those that the mounting dialog gives."""
        scene = waiting_scene(source, options)
        self.capture = Capture(source, options, MAX_HISTORY_SAMPLES, HISTORY_S)
        self._motion: LiveMotion | None = None
        self._newest: Samples | None = None
        self._shown_until = -1.0
        """The stream time of the newest sample taken from the capture, in seconds. -1 before any."""
        self._arrival_time = -np.inf
        self._poll_time = time.monotonic()
        """The ``time.monotonic()`` at which samples last arrived."""
        self._had_problem = False
        self._reported_save_error: InputError | None = None
        self._check_task: BackgroundTask[Findings] | None = None
        self._check_time = 0.0
        """The ``time.monotonic()`` at which a check was last due."""
        self._checked_until = 0.0
        """The stream time up to which findings have been listed."""
        self._checking_until = 0.0
        """The stream time up to which the running check's findings will be listed."""
        self._check_from = 0.0
        """The start of the earliest finding that has not ended, or else of the unchecked samples."""
        self._valid_from = -1.0
        """Samples up to this time were read with other options."""
        self._show(scene)

    @property
    def is_shown(self) -> bool:
        """False once the user has opened something else."""
        return self._state.document is self._document

    @property
    def newest(self) -> Samples | None:
        """The newest sample, with ``--invert`` applied but not ``--relative-to``. None before any."""
        newest = self._newest
        if newest is None or not self.options.invert:
            return newest
        return Samples.from_track(invert_track(newest.track()), newest.times)

    def poll(self) -> None:
        """Show the new samples, report problems and check for findings. Call this once a frame."""
        state = self._state
        now = time.monotonic()
        self.capture.set_frame_time(now - self._poll_time)
        self._poll_time = now
        if state.playhead.playing:  # Space, or the play button
            state.playhead.pause()
            open_save.confirm_discard(state, self._resume if self.is_frozen else self._freeze)
        if not self.is_frozen and (self._motion is None or state.control.flight is not self._motion):
            self._restart_motion()
        self._take_samples()
        self._report_problems()
        self._check_recent_samples()

    def close(self) -> None:
        self.capture.close()
        if self.is_shown and not self.is_frozen:
            self._state.control.end_flight()

    def set_zero(self) -> None:
        """Make the newest sample the reference pose, at which the model is level and points north."""
        if self.newest is None:
            self._state.notify("No sample has arrived yet, so there is no pose to make level.")
            return
        wxyz = self.newest.wxyz[0]
        mesh = self._state.scene.mesh
        # A built-in model is turned only to match a mounting. A user's may be turned to stand it upright.
        turn = mesh.turn if self._has_mounting or not isinstance(mesh.source, Path) else None
        self._reference_wxyz = (
            wxyz if turn is None else quaternion.multiply(wxyz, quaternion.from_matrix(turn))
        )
        self.options = replace(self.options, relative_to=typed_quaternion(self._reference_wxyz))
        self._resume()
        to_repeat = Note(" To repeat it, add ", Option("relative_to", f'"{self.options.relative_to}"'))
        self._state.notify("This pose is now level and north.", PerInterface(to_repeat))

    def read_with(self, options: Options) -> None:
        """Read and show the stream from now on with other options."""
        old = self.options
        scene = waiting_scene(self.source, options, self._newest or _IDENTITY, self.capture.up)
        self.options = options
        self._reference_wxyz = _fixed_reference(options)
        self._has_mounting |= options.mesh_turn != old.mesh_turn
        if replace(options, mesh_turn=old.mesh_turn, relative_to=old.relative_to) != old:
            self.capture.set_options(options)
            self._valid_from = self._shown_until + _UNSETTLED_S if self._newest else -1.0
        self._show(scene)

    def save_to(self, path: Path) -> None:
        """Write the history to a table, and go on adding to it."""
        try:
            self.capture.save_to(path)
        except InputError as error:
            self._state.notify(error.note, is_error=True)
            return
        self._state.notify(f"Saving to {path} as the samples arrive.")
        for note in up_axis_notes(self._state.scene.up):
            self._state.notify(note)

    # Following

    def _show(self, scene: Scene) -> None:
        self._state.replace_scene(scene)
        self._document = self._state.document
        self.is_frozen = False
        self._motion = None

    def _restart_motion(self) -> None:
        """Start the trails and the plots afresh from the history, as after a change of convention."""
        state = self._state
        state.control.end_flight()
        self._motion = LiveMotion(state.scene.panes, state.poses)
        state.control.set_flight(self._motion)
        history = self.capture.samples(self._valid_from)
        if self._newest and history and history.times is not None:
            shown = history[: int(history.times.searchsorted(self._shown_until, "right"))]
            if shown:
                self._motion.follow(self._displayed_track(shown))

    def _take_samples(self) -> None:
        samples = self.capture.samples(self._shown_until)
        if samples is None or samples.times is None:
            return
        is_first = self._newest is None
        self._newest = samples[-1:]
        self._arrival_time = time.monotonic()
        if is_first:
            self._fit_scene_to(samples)
        self._shown_until = float(samples.times[-1])
        if self._motion:
            self._motion.follow(self._displayed_track(samples))

    def _fit_scene_to(self, first: Samples) -> None:
        """Take the stream's own convention and up axis, which were unknown until now."""
        if self.options.relative_to is not None and self._reference_wxyz is None:
            self._reference_wxyz = self._displayed_track(first[:1]).wxyz[0]
        up = self.capture.up or UP_AXIS_BY_MESH["aircraft"]
        scene = self._state.scene
        if (first.convention, self.options.up or up) != (scene.track.convention, scene.up):
            self._show(waiting_scene(self.source, self.options, first, up))
            self._state.view.face_model()
            self._restart_motion()
        self._state.notify(f"Receiving from {self.capture.name}.")
        if self.options.save:
            for note in up_axis_notes(self._state.scene.up):
                self._state.notify(note)

    def _displayed_track(self, samples: Samples) -> Track:
        """Return samples as they are shown: inverted if asked, and relative to the reference pose."""
        track = invert_track(samples.track()) if self.options.invert else samples.track()
        if self._reference_wxyz is None:
            return track
        wxyz = quaternion.multiply(quaternion.conjugate(self._reference_wxyz), track.wxyz)
        return Track.from_quaternions(track.times, quaternion.continuous(wxyz), track.convention)

    def _report_problems(self) -> None:
        capture = self.capture
        problem = capture.problem
        # A reader's message may quote the newest numbers, so only the first of a run is announced.
        if problem and not self._had_problem:
            self._state.notify(PerInterface(problem.note, problem.note.text), is_error=True)
        self._had_problem = problem is not None
        if capture.save_error and capture.save_error is not self._reported_save_error:
            self._state.notify(capture.save_error.note, is_error=True)
        self._reported_save_error = capture.save_error
        if self._motion:
            is_receiving = time.monotonic() - self._arrival_time < _RECEIVING_S
            self._motion.set_status(self._status(problem), is_receiving)

    def _status(self, problem: InputError | None) -> str:
        if self.capture.has_ended:
            return "The stream has ended." + (" Space shows its history." if self._newest else "")
        if problem:
            return "No samples are coming. The panel says why."
        return "" if self._newest else "Waiting for the first sample…"

    # Freezing

    def _freeze(self) -> None:
        history = self.capture.samples(self._valid_from)
        if history is None:
            return
        state = self._state
        track = self._displayed_track(history).with_convention(state.scene.track.convention)
        source = replace(source_from_track(track), path=Path(self.capture.name))
        (channel,) = source.channels
        caption = "Capture goes on. Space shows it live again."
        if channel.keys.start_s:
            caption += f" Times count from {channel.keys.start_s:.2f} s of the stream."
        frozen = replace(self._empty_scene(), track=channel.keys.track, source_data=source, channel=channel)
        self._show(replace(frozen, title=f"{self.capture.name}, frozen", caption=caption))
        self.is_frozen = True
        state.seek(state.scene.duration)

    def _resume(self) -> None:
        self._show(self._empty_scene())

    def _empty_scene(self) -> Scene:
        """Return the scene without any history, but with the user's model, panes and convention."""
        scene = self._state.scene
        return replace(
            scene,
            track=_IDENTITY.track().with_convention(scene.track.convention),
            title=self.capture.name,
            caption="",
            full_log=None,
            source_data=None,
            channel=None,
        )

    # Findings

    def _check_recent_samples(self) -> None:
        """Run the checks of ``inspect`` on the last seconds, in the background, and list what is new."""
        if self._check_task and self._check_task.future.done():
            self._list_new_findings(self._check_task.future.result())
            self._check_task = None
        now = time.monotonic()
        if self._check_task or now - self._check_time < _CHECK_INTERVAL_S:
            return
        self._check_time = now
        is_quiet = now - self._arrival_time > _RECEIVING_S
        until = self._shown_until - (0.0 if is_quiet else _UNSETTLED_S)
        if is_quiet:
            self.rate_hz = 0.0
        if until <= self._checked_until:
            return
        recent = self.capture.samples(max(self._check_from - _CHECKED_S, self._valid_from))
        if recent is None or recent.times is None:
            return
        self.rate_hz = 0.0 if is_quiet else _sample_rate(recent.times)
        self._checking_until = until
        scene = self._state.scene
        track = self._displayed_track(recent[-_MAX_CHECKED_SAMPLES:])
        self._check_task = BackgroundTask(lambda: _check_track(track, scene))

    def _list_new_findings(self, findings: Findings) -> None:
        """List the findings that have just ended, except any that began before the checked samples."""
        starts = findings.rows["start"]
        ends = findings.rows["end"]
        first_time = findings.checked_channels[0].track.times[0]
        has_known_start = (starts > first_time) | (first_time == 0)
        is_new = has_known_start & (ends >= self._checked_until) & (ends < self._checking_until)
        self._check_from = min(self._checking_until, starts[ends >= self._checking_until].min(initial=np.inf))
        self._checked_until = self._checking_until
        new = [findings[int(index)] for index in np.flatnonzero(is_new)[:MAX_LISTED_FINDINGS]]
        shown = [finding for finding in new if finding.severity == FAULT or finding.kind == NEAR_LOCK]
        self.findings.extendleft(sorted(shown, key=lambda finding: finding.start))
        if shown and shown[0].severity == FAULT:
            self._state.notify(shown[0].sentence)


def typed_quaternion(wxyz: Floats) -> str:
    """Return a quaternion as text that ``--relative-to`` accepts, as in "w=1.00000 x=0.00000 ..."."""
    return " ".join(f"{name}={value:.5f}" for name, value in zip("wxyz", wxyz.round(5) + 0.0, strict=True))


def _check_track(track: Track, scene: Scene) -> Findings:
    channel = CheckedChannel(track.with_convention(scene.track.convention))
    return run_checks([channel], scene.panes, scene.up)


def _sample_rate(times: Floats) -> float:
    recent = times[min(int(times.searchsorted(times[-1] - _RATE_WINDOW_S)), max(len(times) - 2, 0)) :]
    return float((len(recent) - 1) / (recent[-1] - recent[0])) if len(recent) > 1 else 0.0


def _fixed_reference(options: Options) -> Floats | None:
    """Return the rotation that ``--relative-to`` gives, or None if it gives none or says "first"."""
    keys = None if options.relative_to is None else read_reference(options, load, []).keys
    if keys is None:
        return None
    if len(keys.track) > 1:
        raise InputError(
            Note("A live source has no clock in common with a log. Give ", Option("relative_to")),
            " a rotation, or first.",
        )
    wxyz: Floats = keys.track.wxyz[0]
    return wxyz
