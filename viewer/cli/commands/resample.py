"""``gimbal-lab resample``."""

from dataclasses import replace
from pathlib import Path

import click

from viewer.cli.options import CONVENTION, POSITIVE, Parsed, output_flag, source_options
from viewer.cli.terminal import show_notes
from viewer.errors import InputError
from viewer.formatting import counted, fixed, printable, significant
from viewer.io.atomic_write import check_writable, refuse_inputs
from viewer.io.limits import refuse_over
from viewer.io.load import load
from viewer.io.scene_file.read_write import write_scene
from viewer.io.tables.csv_writer import up_notes, write_csv
from viewer.options import Options
from viewer.scene.panes import METHODS, Pane, parse_panes
from viewer.scene.track_ops import resampled, sample_count

MAX_FPS = 1e6
MOST_ROWS = {".csv": 5_000_000, ".toml": 500_000}
"""As many as are sure to stay within the size of file that is read back."""


@click.command(short_help="Write a motion at an even rate.")
@click.argument("source")
@output_flag("A .csv, or a scene .toml.", example="even.csv")
@click.option("--fps", type=POSITIVE, default=60.0, help="Rows a second; 60 if left out.")
@click.option(
    "--method",
    type=Parsed("name", lambda text: parse_panes([text])[0]),
    default="slerp",
    help=f"One of {', '.join(METHODS)}; slerp if left out.",
)
@click.option("--to-convention", type=CONVENTION, help="Write the angles in another convention.")
@source_options
def resample(
    source: str, output: Path, fps: float, method: Pane, to_convention: str | None, options: Options
) -> None:
    """Write a method's motion at an even rate, with no wraps or sign flips.

    \b
    Examples:
      gimbal-lab resample flight.csv -o even.csv --fps 100
      gimbal-lab resample flight.csv -o safe.csv --to-convention intrinsic-yxz
      gimbal-lab resample walk.bvh --key-every 0.5 --method spline -o smooth.toml --fps 30
    """
    suffix = output.suffix.lower()
    if suffix not in MOST_ROWS:
        raise InputError(f"{output}: this kind cannot be written. End the name in .csv or .toml.")
    if fps > MAX_FPS:
        raise InputError(f"--fps {fps:g} is too high. Give at most {MAX_FPS:,.0f}.")
    if options.panes and suffix == ".csv":
        raise InputError(
            "--methods sets a scene's panes. To choose the motion that is written, say --method."
        )
    check_writable(output)
    scene = load(source, options)
    refuse_inputs(output, [scene.source, scene.mesh.source])
    if not scene.has_own_track:
        raise InputError(f"{source}: it holds no motion to resample. Name a track or a scene.")
    rows = sample_count(scene.track.duration, fps)
    refuse_over(MOST_ROWS[suffix], rows, "rows", output, "Lower --fps.")
    show_notes(scene.notes)

    track = resampled(scene.track, scene.played(method), fps, to_convention or scene.track.convention)
    if method.method == "matrix":
        show_notes(["A blend of matrices is no rotation, so the rotation nearest to it is written."])
    if rows > 1 and (last := (track.times[-1] - track.times[-2]) * fps) < 0.99:
        show_notes(
            [f"The last row is the last key, which comes {fixed(last, 2)} of a step after the row before."]
        )
    if suffix == ".csv":
        write_csv(track, output)
        show_notes(up_notes(scene.up))
    else:
        write_scene(replace(scene.without_words(), track=track), output)  # they were about the old keys
    what = f"{counted(rows, 'row')} of {method} over {significant(track.duration)} s"
    click.echo(printable(f"Wrote {output}: {what}, {fps:g} a second, angles in {track.convention}."))
