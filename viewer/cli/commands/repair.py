"""``gimbal-lab repair``."""

from dataclasses import fields
from pathlib import Path

import click

from viewer.cli.options import output_flag, source_options
from viewer.cli.terminal import show_notes
from viewer.errors import InputError
from viewer.formatting import counted, degrees, printable
from viewer.io.atomic_write import check_writable, refuse_inputs, replacing
from viewer.io.channels import matching_channels
from viewer.io.file import File
from viewer.io.load import load
from viewer.io.readers import read_source, reader_for
from viewer.io.tables.csv_writer import up_notes, write_csv
from viewer.notes import flag_of
from viewer.options import Options
from viewer.repair import bvh, gltf
from viewer.repair.keys import Change
from viewer.repair.table import is_mended_table, mended_log

_CLIP_FORMATS = {"tracks.bvh": bvh.repair, "tracks.gltf": gltf.repair}
_MOST_CHANNELS, _MOST_SPIKES = 40, 5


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
    refuse_inputs(output, [Path(source)])
    file = File(Path(source))
    if (kind := reader_for(file).tracks) in _CLIP_FORMATS:
        changes = _repair_clip(file, kind, output, despike, options)
    else:
        changes = _repair_log(source, output, despike, options)
    click.echo(printable("\n".join(_told(changes, output, despike))))


def _repair_clip(file: File, kind: str, output: Path, despike: bool, options: Options) -> list[Change]:
    contents = read_source(file, Options())
    suffix = ".bvh" if kind == "tracks.bvh" else ".glb" if file.head().startswith(b"glTF") else ".gltf"
    if output.suffix.lower() not in (suffix, file.path.suffix.lower()):
        raise InputError(
            f"{output}: a clip is written in its own format. End the name in {suffix}, "
            "or write one joint as a table with gimbal-lab resample."
        )
    if not contents.channels:
        raise InputError(f"{file.path}: it holds no rotations to repair. Name an animated file.")
    chosen = contents.channels if options.channel is None else matching_channels(contents, options.channel)
    notes = [
        f"{flag_of(each.name)} does not apply to the repair of a clip, and was ignored."
        for each in fields(options)
        if each.name != "channel" and getattr(options, each.name) != each.default
    ]
    names = {channel.name for channel in chosen}
    files, changes = _CLIP_FORMATS[kind](file, output, names.__contains__, despike, notes)
    for path, data in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as partial:
            partial.write_bytes(data)
    notes += [f"{path} belongs with it." for path in files if path != output]
    show_notes(dict.fromkeys(notes))
    return changes


def _repair_log(source: str, output: Path, despike: bool, options: Options) -> list[Change]:
    scene = load(source, options)
    refuse_inputs(output, [scene.source, scene.mesh.source])
    if not scene.has_own_track:
        raise InputError(f"{source}: it holds no motion to repair. Name a clip, a log or a scene.")
    if scene.contents and scene.contents.rig:
        raise InputError(f"{source}: a packed clip cannot be written back. Unpack it first.")
    if output.suffix.lower() != ".csv":
        raise InputError(f"{output}: a log is written as a table. End the name in .csv.")
    notes, change = list(scene.notes), Change(scene.channel.name if scene.channel else "")
    track = mended_log(scene.track, scene.start_s, change, despike, notes)
    if not change and options == Options() and is_mended_table(Path(source), track.convention, len(track)):
        with replacing(output) as partial:
            partial.write_bytes(Path(source).read_bytes())
    else:
        write_csv(track, output)
    show_notes([*notes, *up_notes(scene.up)])
    return [change]


def _told(changes: list[Change], output: Path, despike: bool) -> list[str]:
    changed = sorted(filter(None, changes), key=lambda change: not change.spikes)
    if not changed:
        faults = "wrap, sign flip or spike" if despike else "wrap or sign flip"
        return [f"Wrote {output}. Nothing was changed: no {faults} in {counted(len(changes), 'channel')}."]
    lines = [f"{change.channel or 'The track'}: {_what(change)}." for change in changed[:_MOST_CHANNELS]]
    if len(changed) > _MOST_CHANNELS:
        lines.append(f"And {len(changed) - _MOST_CHANNELS:,} more.")
    spikes = sum(len(change.spikes) for change in changed)
    poses = (
        f"{counted(spikes, 'key')} moved, and no other changed its pose"
        if spikes
        else "No key changed its pose"
    )
    return [
        *lines,
        f"Wrote {output}: {len(changed):,} of {counted(len(changes), 'channel')} mended. {poses}.",
    ]


def _what(change: Change) -> str:
    parts = [
        f"removed {counted(n, noun)}"
        for n, noun in ((change.wraps, "wrap"), (change.sign_flips, "sign flip"))
        if n
    ]
    if change.spikes:
        listed = [f"{spike.place} ({degrees(spike.size_deg)})" for spike in change.spikes[:_MOST_SPIKES]]
        if len(change.spikes) > _MOST_SPIKES:
            listed.append(f"{len(change.spikes) - _MOST_SPIKES:,} more")
        parts.append(
            f"replaced {'the spike' if len(change.spikes) == 1 else 'spikes'} at {', '.join(listed)}"
        )
    return "; ".join(parts)
