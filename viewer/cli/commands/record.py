"""``gimbal-lab record``."""

import re

import click

from viewer.cli.options import NUMBER, POSITIVE, Parsed, against_options, gathered, look_options, output_flag
from viewer.cli.terminal import progress, show_notes
from viewer.comparison.side_by_side import load_against
from viewer.formatting import printable
from viewer.options import Options
from viewer.recording.formats import MAX_SIDE, MIN_SIZE, is_recordable
from viewer.recording.plan import Request, Size, plan_recording
from viewer.scene.presentation import Look


def _size(text: str) -> Size:
    if not (match := re.fullmatch(r"\s*(\d{1,9})\s*[xX×]\s*(\d{1,9})\s*", text)):
        raise ValueError(f"{text!r} is not a size. Write it like 1280x720.")
    width, height = int(match[1]), int(match[2])
    if not is_recordable(width, height):
        raise ValueError(
            f"{text} is out of range. Choose from {MIN_SIZE[0]}x{MIN_SIZE[1]} to {MAX_SIDE}x{MAX_SIDE}."
        )
    return width, height


_FLAGS = (
    output_flag("An .mp4, .webm, .gif or .png.", example="clip.mp4"),
    click.option("--size", type=Parsed("WxH", _size), help="In pixels: 1280x720, or 800x450 for a GIF."),
    click.option("--fps", type=POSITIVE, help="Frames a second: 60, or 25 for a GIF."),
    click.option("--start", type=NUMBER, metavar="T", help="Seconds after the first key at which to start."),
    click.option("--end", type=NUMBER, metavar="T", help="Seconds after the first key at which to end."),
    click.option(
        "--time",
        type=NUMBER,
        metavar="T",
        help="The instant that a .png shows; the scene's poster, a clip's pop, or halfway.",
    ),
    click.option("--unwrap", is_flag=True, help="Plot the angles unwrapped."),
)
request_options = gathered("request", Request, _FLAGS)


@click.command()
@click.argument("source", required=False)
@request_options
@look_options
@against_options
def record(
    source: str | None,
    request: Request,
    look: Look,
    against: str | None,
    aligned: bool,
    options: tuple[Options, Options],
) -> None:
    """Record a video or a still. No display is needed.

    \b
    Examples:
      gimbal-lab record -o detour.mp4
      gimbal-lab record lock -o lock.png --time 9 --size 1920x1080
      gimbal-lab record detour -o paper.png --layout strip --theme light
      gimbal-lab record flight.csv --mesh uav.stl -o flight.gif --start 10 --end 14
      gimbal-lab record truth.txt --against slam.txt --aligned -o both.mp4
    """
    recording = plan_recording(load_against(source, against, aligned, options), request, look, against)
    show_notes(recording.notes)
    if request.video:
        with progress(recording.shot.frames, "Recording") as frames:
            recording.write(frames)
    else:
        recording.write()
    click.echo(printable(f"Wrote {request.output}: {recording.summary}."))
