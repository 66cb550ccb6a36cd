"""``gimbal-lab inspect``."""

import click

from viewer.analysis.diagnosis import diagnose
from viewer.analysis.json_summary import summary
from viewer.cli.options import source_options
from viewer.cli.reports.inspect_report import report
from viewer.cli.terminal import json_flag, show, show_json, show_notes
from viewer.io.load import load
from viewer.options import Options


@click.command(short_help="Say what is in a source, and what goes wrong with it.")
@click.argument("source")
@json_flag
@source_options
def inspect(source: str, as_json: bool, options: Options) -> None:
    """Say what is in a source, what goes wrong with it, and what to do.

    It judges every joint or channel unless --channel names one, and measures slerp, euler and any other
    method that the scene or --methods names.

    \b
    Examples:
      gimbal-lab inspect flight.csv
      gimbal-lab inspect walk.bvh --channel LeftArm --json
      gimbal-lab inspect flight.csv --key-every 0.5 --methods spline,euler-unwrapped
    """
    scene = load(source, options)
    if as_json:
        show_json(summary(scene, options))
    else:
        diagnosis = diagnose(scene, options) if scene.has_own_track else None
        show_notes([*scene.notes, *(diagnosis.notes if diagnosis else ())])
        show(*report(source, scene, diagnosis))
