"""From what the user asks of a recording to the shot that is written, with every check between."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from viewer.errors import InputError
from viewer.formatting import counted, fixed
from viewer.io.atomic_write import check_writable, refuse_inputs
from viewer.notes import Note
from viewer.recording.formats import MAX_FRAMES, MIN_FPS, STILL, VIDEO_FORMATS, VideoFormat
from viewer.scene.presentation import Look
from viewer.scene.scene import Scene

if TYPE_CHECKING:
    from viewer.recording.recorder import Recorder
    from viewer.state.state import State

Size = tuple[int, int]


@dataclass(frozen=True)
class Request:
    """None leaves a choice to the format and the scene."""

    output: Path
    size: Size | None = None
    fps: float | None = None
    start: float | None = None
    end: float | None = None
    time: float | None = None
    unwrap: bool = False

    def __post_init__(self) -> None:
        """Refuse what can be refused before any file is read."""
        if not self.video and self.output.suffix.lower() != STILL:
            kinds = f"{', '.join(VIDEO_FORMATS)} or {STILL}"
            raise InputError(f"{self.output}: this kind cannot be recorded. End the name in {kinds}.")
        if self.video and self.time is not None:
            raise InputError(
                f"{self.output}: --time picks one still. Write a {STILL}, or give --start and --end."
            )
        check_writable(self.output)

    @property
    def video(self) -> VideoFormat | None:
        return VIDEO_FORMATS.get(self.output.suffix.lower())


@dataclass(frozen=True)
class Recording:
    shot: "Recorder"
    state: "State"
    notes: list[Note]
    summary: str

    def write(self, progress: Iterable[int] | None = None) -> None:
        self.shot.record(self.state, progress)


def plan_recording(scene: Scene, request: Request, look: Look, against: object = None) -> Recording:
    """``against`` is the second source, if the scene has one, so that its file is not written over."""
    output, video, notes = request.output, request.video, [*scene.notes, *scene.drawing_notes()]
    refuse_inputs(
        output,
        [scene.source, Path(against) if isinstance(against, str | PathLike) else None, scene.mesh.source],
    )
    is_strip = (look.layout or scene.direction.layout) == "strip"
    if is_strip and video:
        raise InputError(f"{output}: a strip is a still. Write a {STILL}, or say --layout slide for a video.")
    if is_strip and request.time is not None:
        raise InputError(
            f"{output}: a strip shows many instants. In place of --time, give --start and --end."
        )
    span = _span(request.start, request.end, scene.duration, notes)

    from viewer.figure.pane.character import poster_of  # after the checks, so that a refusal is quick
    from viewer.recording.recorder import Recorder
    from viewer.state.actions.view import set_look
    from viewer.state.state import State

    state = State(scene)
    state.playhead.zoom_to(span if span[0] < span[1] else None)
    state.view.set_unwrap_angles(request.unwrap)
    set_look(state, look)
    if video:
        shot = Recorder(
            output, _video_size(video, request.size, notes), *span, _video_rate(video, request.fps, notes)
        )
        if (span[1] - span[0]) * shot.fps >= MAX_FRAMES:
            raise InputError(
                f"{output}: that is over {MAX_FRAMES:,} frames. Lower --fps, or give --start and --end."
            )
        what = counted(len(shot.frames), "frame")
    else:
        instant = _instant(
            request.time, span, poster_of(state) if state.cache.player else scene.direction.poster
        )
        shot = Recorder(output, request.size or VideoFormat.size, instant, instant)
        what = "a strip" if is_strip else f"the frame at {fixed(instant, 4)} s"
    return Recording(shot, state, notes, f"{what}, {shot.size[0]}x{shot.size[1]}")


def _span(start: float | None, end: float | None, duration: float, notes: list[Note]) -> tuple[float, float]:
    start, end = start or 0.0, duration if end is None else end
    if not 0 <= start <= duration:
        raise InputError(f"--start {start:g} is outside the motion. Give a time from 0 to {duration:g} s.")
    if end < start:
        raise InputError(f"--end {end:g} is before the start at {start:g} s. Give a later time.")
    if end > duration + 1e-3:
        notes.append(Note(f"The motion ends at {duration:g} s, and so does the recording."))
    return start, min(end, duration)


def _instant(time: float | None, span: tuple[float, float], poster: float | None) -> float:
    if time is None and poster is not None and span[0] <= poster <= span[1]:
        return poster
    if time is not None and not span[0] <= time <= span[1] + 1e-3:
        raise InputError(
            f"--time {time:g} is outside the motion. Give a time from {span[0]:g} to {span[1]:g} s."
        )
    return sum(span) / 2 if time is None else min(time, span[1])


def _video_size(kind: VideoFormat, size: Size | None, notes: list[Note]) -> Size:
    width, height = size or kind.size
    if kind.even_size and (width % 2 or height % 2):
        width, height = width + width % 2, height + height % 2
        notes.append(Note(f"This format needs an even size, so it is rounded up to {width}x{height}."))
    return width, height


def _video_rate(kind: VideoFormat, fps: float | None, notes: list[Note]) -> float:
    if fps and fps < MIN_FPS:
        raise InputError(f"--fps {fps:g} is too low. Give at least {MIN_FPS:g}.")
    if fps and fps > kind.max_fps:
        notes.append(
            Note(f"This format plays true at up to {kind.max_fps:g} frames a second, so that rate is used.")
        )
    return min(fps or kind.fps, kind.max_fps)
