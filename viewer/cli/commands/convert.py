"""``gimbal-lab convert``."""

from collections.abc import Iterator
from dataclasses import replace

import click
import numpy as np

from rotation import quaternion, rigid
from viewer.arrays import Floats
from viewer.cli.options import CONVENTION, Parsed, choice
from viewer.cli.reports.rotation_forms import (
    as_dictionary,
    every_convention,
    grid,
    other_forms,
    own_convention,
    placing,
    rule,
    spelled_for,
)
from viewer.cli.rotation_options import Numbers, NumbersCommand, PoseFlags, numbers_flag, pose_options
from viewer.cli.terminal import heading, json_flag, show, show_json, show_notes
from viewer.errors import InputError
from viewer.notation.parser import parse_rotation
from viewer.notation.software import SOFTWARE, Software, change_of_axes, software_named
from viewer.notation.typed_rotation import ROUNDING, Typed
from viewer.notes import Note
from viewer.scene.scene import DEFAULT_CONVENTION

_NAME = Parsed("name", software_named)
_SHOWS_IN_DECIMALS = 2e-6
"""More than the rounding of the six decimals that are printed."""


@click.command(cls=NumbersCommand, short_help="Print one rotation in every form, or for another program.")
@click.argument("pasted", required=False)
@pose_options
@click.option("--convention", type=CONVENTION, help=f"That of --euler; {DEFAULT_CONVENTION} if left out.")
@click.option("--units", type=choice("deg", "rad"), help="If left out, deg; for --rotvec, rad.")
@click.option("--from", "source", type=_NAME, help=f"Whose numbers these are: {', '.join(SOFTWARE)}.")
@click.option(
    "--to", "target", type=_NAME, help="Give the same pose in this one's axes, as it is typed there."
)
@click.option(
    "--invert", is_flag=True, help="Take the inverse, as from world-to-camera to the camera's pose."
)
@numbers_flag("--center", "X Y Z", "The point t to turn about, if not the origin.")
@numbers_flag("--point", "X Y Z", "A point to turn.")
@json_flag
def convert(
    pasted: str | None,
    pose: PoseFlags,
    convention: str | None,
    units: str | None,
    source: Software | None,
    target: Software | None,
    invert: bool,
    center: Numbers | None,
    point: Numbers | None,
    as_json: bool,
) -> None:
    """Print one rotation in every representation, or for another program.

    Give it by a flag, or as PASTED: one quoted word, as a program printed it.

    \b
    Examples:
      gimbal-lab convert --euler 90 -30 0
      gimbal-lab convert --xyzw "[0.1,0.2,0.3,0.9]" --from ros --to unity
      gimbal-lab convert "Quaternion.Euler(10, 20, 30)" --to unreal
      gimbal-lab convert --euler 0 30 45 --convention extrinsic-zyx --center 4 8 12 --point 1 2 3 --json
    """
    parsed = parse_rotation(pasted, writer=source) if pasted else None
    given = [each for each in (parsed, pose.euler, *pose.others()) if each]
    if len(given) != 1:
        raise InputError(
            "Give one rotation: --euler, --wxyz, --xyzw, --axis with --angle, --rotvec or --matrix. "
            "To set two side by side, use gimbal-lab compare or identify."
        )
    typed, notes = given[0].given(convention, units, source), list[str]()
    typed = replace(typed, units=typed.units or units)  # with one rotation given, even a rotation vector
    if target and not typed.software:
        notes.append(Note("With no --from, the axes are taken as ROS's: x forward, y left, z up."))
    source = typed.software or SOFTWARE["ros"]
    model, wxyz = _pose(typed, invert, source, target or source, notes)
    notes += _cautions(typed, target, invert, bool(center or point))
    r, shown = model[:3, :3], target or typed.software
    pivot = None
    if center or typed.translation is None:
        pivot = np.array(center or (0, 0, 0), dtype=float)
        model = rigid.about_center(r, pivot)
    p = np.array(point, dtype=float) if point else None
    show_notes(notes)
    if as_json:
        show_json(as_dictionary(model, p, shown))
        return

    convention = convention or (None if shown else DEFAULT_CONVENTION)
    show(
        spelled_for(shown, wxyz) if shown else [],
        rule(source, target) if target else [],
        [heading("Matrix r"), *grid(r)],
        other_forms(wxyz),
        [] if target else every_convention(r),
        own_convention(r, convention) if convention else [],
        *(placing(model, pivot, p) if not shown or point or model[:3, 3].any() else []),
    )


def _pose(
    typed: Typed, invert: bool, source: Software, target: Software, notes: list[Note]
) -> tuple[Floats, Floats]:
    """Return [r | e] in the target's axes, and r's quaternion."""
    model = rigid.from_parts(
        typed.rotation(notes), (0, 0, 0) if typed.translation is None else typed.translation
    )
    model = rigid.inverse(model) if invert else model
    world, body = change_of_axes(source, target)
    model = rigid.from_parts(world @ model[:3, :3] @ body.T, world @ model[:3, 3])
    wxyz = quaternion.from_matrix(model[:3, :3])
    if source != target and np.array_equal(world, body):  # the sign that the printed rule gives
        own = quaternion.conjugate(typed.wxyz) if invert else typed.wxyz
        wxyz = np.array([np.linalg.det(world) * own[0], *(world @ own[1:])])
    return model, wxyz


def _cautions(typed: Typed, target: Software | None, invert: bool, has_points: bool) -> Iterator[str]:
    involved = {typed.software, target}
    if target and SOFTWARE["opencv"] in involved and not invert:
        yield "OpenCV's solvePnP gives the object's pose in the camera. For the camera's own pose, invert it."
    if SOFTWARE["unreal"] is typed.software and typed.form == "matrix" and len(typed.numbers) == 9:
        yield "The matrix is taken as for column vectors. For an FMatrix, which is for rows, add --invert."
    if _SHOWS_IN_DECIMALS < typed.correction <= ROUNDING:  # a larger one has its own note
        yield "The matrix is rounded, so the nearest rotation is shown: its last decimals differ."
    if target and has_points:
        yield f"--center and --point are in the axes of {target.label}."
