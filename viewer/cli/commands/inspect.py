"""``gimbal-lab inspect``: report what is in a source, and its faults."""

import click

from viewer import operations
from viewer.analysis.diagnosis import diagnose_worst_channel
from viewer.cli.options import json_flag, pose_flag, source_options
from viewer.cli.reports.inspect_report import inspect_report
from viewer.cli.source_argument import required_source
from viewer.cli.terminal import print_blocks, print_json, print_notes
from viewer.io.load import load
from viewer.options import Options


@click.command(short_help="Say what is in a source, and what goes wrong with it.")
@click.argument("source", required=False)
@pose_flag
@json_flag
@source_options
def inspect(source: str | None, pose: tuple[str, ...], as_json: bool, options: Options) -> None:
    """Say what is in a source, what goes wrong with it, and what to do.

    It judges every joint or channel unless --channel names one, and measures slerp, euler and any other
    method that the scene or --methods names.

    \b
    Examples:
      gimbal-lab inspect flight.csv
      gimbal-lab inspect shank.csv --relative-to thigh.csv
      gimbal-lab inspect walk.bvh --channel LeftArm --json
      gimbal-lab inspect flight.csv --key-every 0.5 --methods spline,euler-unwrapped
    """
    loadable = required_source(source, pose)
    if as_json:
        print_json(operations.inspect(loadable, options))
        return
    scene = load(loadable, options)
    diagnosis = diagnose_worst_channel(scene, options) if scene.has_own_track else None
    print_notes([*diagnosis.scene.notes, *diagnosis.notes] if diagnosis else scene.notes)
    print_blocks(*inspect_report(source or "", options, scene, diagnosis))
