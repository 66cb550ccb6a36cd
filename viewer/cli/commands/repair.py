"""``gimbal-lab repair``: rewrite a clip or a log without angle wraps, sign flips or spikes."""

from dataclasses import fields
from pathlib import Path

import click

from viewer.cli.options import output_flag, source_options
from viewer.cli.terminal import print_notes
from viewer.errors import InputError
from viewer.formatting import escape_control_characters, format_count, format_degrees
from viewer.io.atomic_write import atomic_write, check_not_an_input, check_writable
from viewer.io.channels import matching_channels
from viewer.io.input_file import InputFile
from viewer.io.load import load
from viewer.io.readers import detect_reader, read_source
from viewer.io.tables.csv_writer import up_axis_notes, write_csv
from viewer.notes import Note, Option
from viewer.options import Options
from viewer.repair import bvh, gltf
from viewer.repair.keyframes import ChannelChanges
from viewer.repair.table import is_repaired_table, repair_log

_CLIP_REPAIRERS = {"bvh": bvh.repair, "gltf.animations": gltf.repair}
"""The function that repairs each format of clip, by the module under viewer.io that reads its tracks."""
_MAX_CHANNELS_LISTED = 40
_MAX_SPIKES_LISTED = 5


@click.command(short_help="Write a clip or a log again with no wraps or sign flips.")
@click.argument("source")
@output_flag("Of the same kind; for a log, a .csv.", example="mended.bvh")
@click.option("--despike", is_flag=True, help="Also replace each spike by the motion through its neighbours.")
@source_options
def repair(source: str, output: Path, despike: bool, options: Options) -> None:
    """Write a clip or a log again with no wraps or sign flips, and all else as it was.

    \b
    Examples:
      gimbal-lab repair walk.bvh -o mended.bvh
      gimbal-lab repair fox.glb -o mended.glb --despike
      gimbal-lab repair flight.ulg -o flight.csv
    """
    check_writable(output)
    check_not_an_input(output, [Path(source)])
    file = InputFile(Path(source))
    reader = detect_reader(file).track_module
    if reader in _CLIP_REPAIRERS:
        changes = _repair_clip(file, reader, output, despike, options)
    else:
        changes = _repair_log(source, output, despike, options)
    click.echo(escape_control_characters("\n".join(_summary_lines(changes, output, despike))))


def _repair_clip(
    file: InputFile, reader: str, output: Path, despike: bool, options: Options
) -> list[ChannelChanges]:
    """Write a BVH or glTF clip again in its own format, and return what changed in each channel."""
    contents = read_source(file, Options())
    suffix = _clip_suffix(file, reader)
    if output.suffix.lower() not in (suffix, file.path.suffix.lower()):
        raise InputError(
            f"{output}: a clip is written in its own format. End the name in {suffix}, "
            "or write one joint as a table with gimbal-lab resample."
        )
    if not contents.channels:
        raise InputError(f"{file.path}: it holds no rotations to repair. Name an animated file.")
    chosen = contents.channels if options.channel is None else matching_channels(contents, options.channel)
    notes = [
        Note(Option(field.name), " does not apply to the repair of a clip, and was ignored.")
        for field in fields(options)
        if field.name != "channel" and getattr(options, field.name) != field.default
    ]
    names = {channel.name for channel in chosen}
    files, changes = _CLIP_REPAIRERS[reader](file, output, names.__contains__, despike, notes)
    for path, data in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as temporary:
            temporary.write_bytes(data)
    notes += [Note(f"{path} belongs with it.") for path in files if path != output]
    print_notes(dict.fromkeys(notes))  # each one once
    return changes


def _clip_suffix(file: InputFile, reader: str) -> str:
    """Return the usual suffix for a clip's format, whatever the file is named."""
    if reader == "bvh":
        return ".bvh"
    return ".glb" if file.read_head().startswith(b"glTF") else ".gltf"


def _repair_log(source: str, output: Path, despike: bool, options: Options) -> list[ChannelChanges]:
    """Write one channel of any other source as a CSV table, and return what changed in it."""
    scene = load(source, options)
    check_not_an_input(output, [scene.source, scene.mesh.source])
    if not scene.has_own_track:
        raise InputError(f"{source}: it holds no motion to repair. Name a clip, a log or a scene.")
    if scene.source_data and scene.source_data.rig:
        raise InputError(f"{source}: a packed clip cannot be written back. Unpack it first.")
    if output.suffix.lower() != ".csv":
        raise InputError(f"{output}: a log is written as a table. End the name in .csv.")
    notes = list(scene.notes)
    change = ChannelChanges(scene.channel.name if scene.channel else "")
    track = repair_log(scene.track, scene.start_s, change, despike, notes)
    is_unchanged = not change and options == Options()
    if is_unchanged and is_repaired_table(Path(source), track.convention, len(track)):
        # An earlier repair wrote this table. A copy keeps every digit.
        with atomic_write(output) as temporary:
            temporary.write_bytes(Path(source).read_bytes())
    else:
        write_csv(track, output)
    print_notes([*notes, *up_axis_notes(scene.up)])
    return [change]


def _summary_lines(changes: list[ChannelChanges], output: Path, despike: bool) -> list[str]:
    """Return a line for each changed channel, those with spikes first, and a last line with the totals."""
    all_channels = format_count(len(changes), "channel")
    changed = [change for change in changes if change]
    changed.sort(key=lambda change: not change.replaced_spikes)
    if not changed:
        faults = "wrap, sign flip or spike" if despike else "wrap or sign flip"
        return [f"Wrote {output}. Nothing was changed: no {faults} in {all_channels}."]

    lines = [
        f"{change.channel or 'The track'}: {_describe_change(change)}."
        for change in changed[:_MAX_CHANNELS_LISTED]
    ]
    if len(changed) > _MAX_CHANNELS_LISTED:
        lines.append(f"And {len(changed) - _MAX_CHANNELS_LISTED:,} more.")
    spike_count = sum(len(change.replaced_spikes) for change in changed)
    if spike_count:
        effect_on_poses = f"{format_count(spike_count, 'key')} moved, and no other changed its pose"
    else:
        effect_on_poses = "No key changed its pose"
    lines.append(f"Wrote {output}: {len(changed):,} of {all_channels} mended. {effect_on_poses}.")
    return lines


def _describe_change(change: ChannelChanges) -> str:
    clauses = []
    if change.wrap_count:
        clauses.append(f"removed {format_count(change.wrap_count, 'wrap')}")
    if change.sign_flips:
        clauses.append(f"removed {format_count(change.sign_flips, 'sign flip')}")
    if change.replaced_spikes:
        places = [
            f"{spike.place} ({format_degrees(spike.size_deg)})"
            for spike in change.replaced_spikes[:_MAX_SPIKES_LISTED]
        ]
        if len(change.replaced_spikes) > _MAX_SPIKES_LISTED:
            places.append(f"{len(change.replaced_spikes) - _MAX_SPIKES_LISTED:,} more")
        noun = "the spike" if len(change.replaced_spikes) == 1 else "spikes"
        clauses.append(f"replaced {noun} at {', '.join(places)}")
    return "; ".join(clauses)
