"""The result of ``compare``: its sentences, its table, and the dictionary that ``--json`` prints."""

import math
from dataclasses import dataclass

from rotation import alignment, quaternion
from viewer.analysis.json_summary import Json
from viewer.arrays import Floats
from viewer.comparison.hinge import find_hinge, hinge_command
from viewer.comparison.log_pair import ErrorStats, LogPair, require_motion
from viewer.comparison.rotation_pair import find_relation
from viewer.comparison.verdict import remarks_on, verdict_on
from viewer.errors import InputError
from viewer.formatting import format_command, format_count, format_degrees, format_fixed, format_vector
from viewer.io.live.address import refuse_two_streams
from viewer.io.load import load
from viewer.notation.describe import IDENTITY_QUATERNION, describe_rotation
from viewer.notation.parser import looks_like_rotation, parse_rotation
from viewer.notation.typed_rotation import TypedRotation
from viewer.notes import SAY_LOWER, Command, Note, NoteKind, Option
from viewer.options import Options
from viewer.scene.scene import Scene
from viewer.scene.source import Source

Operand = str | Source | TypedRotation
"""One side of a comparison. A string is a path, the name of a lesson, or a typed rotation."""

_DIFFERENCE_PER_TOLERANCE = 10
"""The turn from A to B is at least this many times the tolerance to which its description is rounded."""

_BOTH_INVERTED_NOTE = Note(
    Option("invert"),
    " applies to both A and B. To invert only B, ",
    SAY_LOWER,
    " ",
    Option("no_invert"),
    " ",
    Option("invert"),
    ".",
)
_HINGE_ADVICE = Note("To see the hinge's angle, inspect B with A as its ", Option("relative_to"), ".")


@dataclass(frozen=True)
class ComparisonResult:
    """The outcome of comparing A with B."""

    verdict: Note
    """The main conclusion, in one sentence."""
    rows: list[tuple[str, str]]
    """The table under the verdict: a label and a value in each row."""
    remarks: list[Note]
    """Further sentences, on likely causes and on the limits of the verdict."""
    notes: list[Note]
    """What was assumed in reading A and B."""
    measurements: Json
    """The numbers that ``--json`` prints: the error, the fit and so on."""
    command: str | None = None
    """If A and B are two sides of a hinge, the shell command that measures its angle. Otherwise None."""

    def as_json(self) -> Json:
        """Return the dictionary that ``--json`` prints."""
        return {
            **self.measurements,
            "verdict": self.verdict.text,
            "remarks": [remark.text for remark in self.remarks],
            "notes": [note.text for note in self.notes],
        }


def compare_operands(a: Operand, b: Operand, options: tuple[Options, Options]) -> ComparisonResult:
    """Read A and B, each with its own options, and compare them. Either may be a rotation or a log."""
    refuse_two_streams(a, b)
    options_a, options_b = options
    notes: list[Note] = []
    if options_a.invert and options_b.invert:
        notes.append(_BOTH_INVERTED_NOTE)
    first = _read_operand("A", a, options_a, notes)
    second = _read_operand("B", b, options_b, notes)
    if isinstance(first, TypedRotation):
        if isinstance(second, TypedRotation):
            return _compare_rotations(first, second, notes)
        return _compare_rotation_with_log(first, second, notes)
    if isinstance(second, TypedRotation):
        return _compare_rotation_with_log(second, first, notes)
    return _compare_logs(LogPair(first, second), hinge_command(a, b, options), notes)


def _read_operand(
    letter: str, operand: Operand, options: Options, notes: list[Note]
) -> TypedRotation | Scene:
    """Parse a typed rotation or load a log. Its notes are appended to ``notes``, labelled with ``letter``."""
    label = f"{letter}: "
    try:
        if isinstance(operand, str) and looks_like_rotation(operand):
            operand = parse_rotation(operand)
        if isinstance(operand, TypedRotation):
            typed = operand.with_defaults(options.convention, options.units)
            assumptions: list[Note] = []
            typed.to_matrix(assumptions)
            if options.relative_to:
                assumptions.append(
                    Note(Option("relative_to"), ' applies only to a source. Write "inv(R) * A".')
                )
            notes += [Note(label, note) for note in assumptions]
            return typed.inverted if options.invert else typed
    except InputError as error:
        raise InputError(label, error.note) from None
    scene = require_motion(load(operand, options))
    # The convention in which poses are displayed has no bearing on a comparison.
    notes += [Note(label, note) for note in scene.notes if note.kind is not NoteKind.DEFAULT_CONVENTION]
    return scene


def _compare_rotations(a: TypedRotation, b: TypedRotation, notes: list[Note]) -> ComparisonResult:
    relation = find_relation(a, b, notes)
    is_inverse = relation.kind == "inverse"
    # The fit has the same form as for logs, B = world · A · mounting, with all of it in the world rotation.
    inverse_of_input = relation.wxyz_a if is_inverse else quaternion.conjugate(relation.wxyz_a)
    measurements = {
        "samples": 1,
        "error_deg": {"rms": relation.error_deg, "max": relation.error_deg},
        "fit": {
            "inverse": is_inverse,
            "time_offset_s": 0.0,
            "world_wxyz": _wxyz_json(quaternion.multiply(relation.wxyz_b, inverse_of_input)),
            "body_wxyz": _wxyz_json(IDENTITY_QUATERNION),
            "error_deg": {"rms": 0.0, "max": 0.0},
        },
        "relation": relation.kind,
        "turn": {
            "world_wxyz": _wxyz_json(relation.world_difference),
            "body_wxyz": _wxyz_json(relation.body_difference),
        },
    }
    rows = []
    if relation.kind != "same":
        tolerance_deg = min(relation.rounding_deg, relation.error_deg / _DIFFERENCE_PER_TOLERANCE)
        rows = [
            ("In the world", f"B is A turned {describe_rotation(relation.world_difference, tolerance_deg)}"),
            ("In the body", f"B is A turned {describe_rotation(relation.body_difference, tolerance_deg)}"),
        ]
    remarks = [Note(remark) for remark in relation.remarks]
    return ComparisonResult(Note(relation.verdict), rows, remarks, notes, measurements)


def _compare_rotation_with_log(rotation: TypedRotation, log: Scene, notes: list[Note]) -> ComparisonResult:
    angles = quaternion.angle_between(log.track.wxyz, rotation.wxyz)
    errors = ErrorStats.from_radians(angles)
    rows = [
        (label, f"{format_degrees(math.degrees(angles[key]))} at {format_fixed(log.track.times[key], 3)} s")
        for label, key in (("Nearest", angles.argmin()), ("Farthest", angles.argmax()))
    ]
    measurements = {
        "samples": errors.sample_count,
        "error_deg": _errors_json(errors),
        "fit": None,
        "no_fit": "still",
    }
    verdict = Note(f"The log is {format_degrees(errors.rms_deg)} rms from that rotation.")
    return ComparisonResult(verdict, rows, [], notes, measurements)


def _compare_logs(pair: LogPair, inspect_command: Command | None, notes: list[Note]) -> ComparisonResult:
    errors = pair.unaligned_errors
    fit = pair.fit
    measurements: Json = {
        "samples": errors.sample_count if errors else 0,
        "error_deg": _errors_json(errors) if errors else None,
    }
    unaligned_rows = [("Before fitting", _describe_errors(errors))] if errors else []
    rows = list(unaligned_rows)
    if isinstance(fit, alignment.Unsettled):
        measurements |= {"fit": None, "no_fit": fit.reason}
    else:
        measurements |= {"no_fit": None, "fit": _fit_json(fit)}
        rows += _fit_rows(fit)
    hinge = find_hinge(pair)
    if hinge is None:
        measurements["hinge"] = None
        return ComparisonResult(verdict_on(pair), rows, remarks_on(pair), notes, measurements)

    command = format_command(inspect_command.argv) if inspect_command else None
    measurements["hinge"] = hinge.motion.as_json() | {"command": command}
    remarks = [] if command else [_HINGE_ADVICE]
    if not hinge.is_sure:
        remarks = [*remarks_on(pair), hinge.sentence, *remarks]
        return ComparisonResult(verdict_on(pair), rows, remarks, notes, measurements, command)
    measurements |= {"fit": None, "no_fit": "hinge"}
    rows = [*unaligned_rows, hinge.row]  # a rigid fit means nothing for a hinge
    return ComparisonResult(hinge.sentence, rows, remarks, notes, measurements, command)


def _fit_rows(fit: alignment.Fit) -> list[tuple[str, str]]:
    uncertainty = format_degrees(math.degrees(fit.turn_uncertainty))
    return [
        ("After fitting", _describe_errors(ErrorStats.from_radians(fit.errors))),
        ("The fit", f"B(t + offset) = world · {'inverse of ' if fit.inverse else ''}A(t) · mounting"),
        ("Time offset", f"{format_fixed(fit.time_offset, 4)} s ± {format_fixed(fit.time_uncertainty, 4)} s"),
        ("World turn", f"wxyz {format_vector(fit.world, 5)} ± {uncertainty}"),
        ("Mounting", f"wxyz {format_vector(fit.body, 5)} ± {uncertainty}"),
    ]


def _fit_json(fit: alignment.Fit) -> Json:
    residual = ErrorStats.from_radians(fit.errors)
    return {
        "inverse": fit.inverse,
        "time_offset_s": fit.time_offset,
        "world_wxyz": _wxyz_json(fit.world),
        "body_wxyz": _wxyz_json(fit.body),
        "error_deg": _errors_json(residual),
        "samples": residual.sample_count,
        "time_uncertainty_s": fit.time_uncertainty,
        "turn_uncertainty_deg": math.degrees(fit.turn_uncertainty),
        "settles_inverse": fit.settles_inverse,
        "other_offsets_s": list(fit.other_offsets),
    }


def _describe_errors(errors: ErrorStats) -> str:
    samples = format_count(errors.sample_count, "sample")
    return (
        f"{format_fixed(errors.rms_deg, 2)}° rms, {format_fixed(errors.max_deg, 2)}° at most, over {samples}"
    )


def _errors_json(errors: ErrorStats) -> Json:
    return {"rms": errors.rms_deg, "max": errors.max_deg}


def _wxyz_json(wxyz: Floats) -> object:
    """Return a quaternion as a list, with w ≥ 0."""
    canonical = -wxyz if wxyz[0] < 0 else wxyz
    return (canonical + 0.0).tolist()  # adding zero turns -0 into 0
