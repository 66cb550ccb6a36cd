"""``gimbal-lab identify``."""

from collections.abc import Iterator
from dataclasses import asdict

import click

from viewer.cli.options import choice
from viewer.cli.rotation_options import NumbersCommand, PoseFlags, pose_options
from viewer.cli.terminal import heading, json_flag, paragraph, show, show_json, show_notes, table
from viewer.errors import InputError
from viewer.formatting import listed, significant
from viewer.notation.identify import (
    PLAIN,
    REARRANGED,
    SAME_DEG,
    TOLERANCE_DEG,
    UNITS,
    Interpretation,
    Reading,
    best_reading,
    rank,
    targets_of,
    units_of,
)
from viewer.notation.software import SOFTWARE
from viewer.notation.typed_rotation import Typed
from viewer.scene.euler_names import reversed_convention

_ROWS_LISTED = 12
_TELLING_POSE = "a pose whose three angles all differ and are far from 0°, 90° and 180°"


@click.command(cls=NumbersCommand, short_help="Find the convention that three angles are in.")
@pose_options
@click.option("--units", type=choice(*UNITS), help="The unit of --euler and --angle, if you know it.")
@json_flag
def identify(pose: PoseFlags, units: str | None, as_json: bool) -> None:
    """Find which convention, or which program, makes these angles that quaternion or matrix.

    It tries the 24 conventions, other software's own orders, signs and axes, degrees and radians, both
    quaternion orders, and the inverse rotation.

    \b
    Examples:
      gimbal-lab identify --euler 10 20 30 --xyzw 0.0381 0.1893 0.2393 0.9515
      gimbal-lab identify --euler 90 -90 0 --matrix 0 -1 0 0 0 -1 1 0 0 --json
    """
    if not pose.euler or len(pose.others()) != 1:
        raise InputError(
            "Give --euler A B C, and the same rotation as --wxyz, --xyzw, --rotvec, --matrix, "
            "or --axis with --angle."
        )
    angles, other, notes = pose.euler.given(None, units), pose.others()[0].given(None, units), list[str]()
    other.rotation(notes)
    best = best_reading(angles, other)
    ranked = rank(angles.values.tolist(), targets_of(other), units_of(angles))
    is_outdone = best and best.kind != PLAIN  # then a plain match is an accident
    matches = [] if is_outdone else [each for each in ranked if each.error_deg <= TOLERANCE_DEG]
    show_notes(notes)
    if as_json:
        show_json({"matches": [asdict(match) for match in matches], "best": best and _as_json(best)})
    elif best:
        show(*_answer(best, matches, angles, other))
    else:
        show([heading("No reading fits."), *paragraph(_way_out(bool(matches)))])


def _answer(best: Reading, matches: list[Interpretation], angles: Typed, other: Typed) -> list[list[str]]:
    equals = sum(each.error_deg <= best.error_deg + SAME_DEG for each in matches)
    lead, advice = "The angles are", ""
    if len(matches) > 1 and matches[1].error_deg <= 10 * best.error_deg + SAME_DEG:
        lead = (
            f"{equals} readings fit equally well. The plainest is" if equals > 1 else "The best of several is"
        )
        advice = f"To tell them apart, try {_TELLING_POSE}."
    elif best.kind != PLAIN and len({*abs(angles.values)} - {0}) < 3:
        advice = f"Other readings may fit so plain a pose. Try {_TELLING_POSE}."
    verdict = [*map(heading, paragraph(f"{lead} {best.words}."))]
    verdict += (line for sentence in _remarks(best, other) for line in paragraph(sentence))
    return [verdict, _table(matches) if matches else [], paragraph(advice)]


def _as_json(best: Reading) -> dict[str, object]:
    names = {software.label: name for name, software in SOFTWARE.items()}
    return {
        "convention": best.angles.convention,
        "angles": (best.arranged + 0.0).tolist(),
        "units": best.units,
        "quat_order": best.quat_order,
        "inverse": best.inverse,
        "error_deg": best.error_deg,
        "software": [names[each.label] for each in best.software],
        "other_axes": best.crossing and names[best.crossing[1].label],
    }


def _remarks(best: Reading, other: Typed) -> Iterator[str]:
    convention = best.angles.convention
    if best.kind == PLAIN:
        yield f"That is the same as {reversed_convention(convention)} with the three angles in reverse order."
        axes = convention[-3:].upper() if convention.startswith("intrinsic") else convention[-3:]
        names = [*(each.label for each in best.software), f'SciPy\'s from_euler("{axes}")']
        yield f"They are written so in {listed(names)}."
    elif best.kind == REARRANGED:
        if -1 in best.angles.signs:
            yield "A sign differs, as when an axis points the other way."
        else:
            yield "Only their order differs."
    else:
        yield f"That is {convention} of {best.rewritten}."
    if best.crossing:
        yield f"The other form is that pose in {best.crossing[1].label}'s axes: see convert --from --to."
        if {each.label for each in best.crossing} in ({"ROS", "NED"}, {"ENU", "NED"}):
            yield "The change between ENU and NED undoes itself, so it may equally be the other way round."
    elif hands := [each.label for each in best.software if each.is_left_handed]:
        yield f"{hands[0]} is left-handed: to use its poses elsewhere, see convert --from --to."
    if best.is_reordered:
        yield f"The quaternion's numbers are in the order {best.quat_order}, not {other.form}."
    if best.inverse:
        form = "conjugate quaternion" if other.is_quaternion else "opposite turn"
        yield (
            f"They give the inverse rotation, the {'transposed matrix' if other.form == 'matrix' else form}: "
            "one of the two takes body to world, and the other world to body."
        )
    if not best.is_within_digits:
        yield (
            f"It misses by {significant(best.error_deg, 2)}°, which is more than the digits explain: "
            "the two may be of slightly different instants."
        )


def _table(matches: list[Interpretation]) -> list[str]:
    rows = [
        (
            each.convention,
            each.units,
            each.quat_order or "-",
            "yes" if each.inverse else "no",
            f"{each.error_deg:.4f}°",
        )
        for each in matches[:_ROWS_LISTED]
    ]
    more = [f"and {len(matches) - len(rows)} more, which --json lists"] if len(matches) > len(rows) else []
    return [*table([("Convention", "Units", "Quaternion", "Inverse", "Error"), *rows], "<<<<>"), *more]


def _way_out(comes_near: bool) -> str:
    if comes_near:
        return (
            f"Some come within {TOLERANCE_DEG:g}°, but so small a turn is near almost any reading. "
            f"Try {_TELLING_POSE}."
        )
    return (
        "No other order or sign of the angles fits either, nor any program's axes. Check that both are of "
        "one instant and one body: a sensor's mounting adds a turn, which gimbal-lab compare finds."
    )
