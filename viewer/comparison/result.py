"""Why two rotations or two logs disagree: the words, and the dictionary that ``compare --json`` prints."""

import math
import os
import re
from dataclasses import dataclass

import numpy as np

from rotation import alignment, quaternion
from viewer.analysis.json_summary import Json
from viewer.arrays import Floats
from viewer.comparison.log_pair import Comparison, Errors, require_motion
from viewer.comparison.rotation_pair import relate
from viewer.comparison.verdict import remarks, verdict
from viewer.errors import InputError
from viewer.formatting import counted, degrees, fixed, vector
from viewer.io.load import load
from viewer.io.rotation_rows import CONVENTION_NOTE
from viewer.notation.describe import NO_TURN, named_turn
from viewer.notation.parser import parse_rotation
from viewer.notation.typed_rotation import COUNTS, Typed
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.scene import Scene
from viewer.scene.source import Source

Side = str | Source | Typed


@dataclass(frozen=True)
class Answer:
    verdict: str
    rows: list[tuple[str, str]]
    remarks: list[str]
    notes: list[Note]
    figures: Json

    def as_json(self) -> Json:
        return {**self.figures, "verdict": self.verdict, "remarks": self.remarks, "notes": self.notes}


def answer(a: Side, b: Side, options: tuple[Options, Options]) -> Answer:
    both_inverted = options[0].invert and options[1].invert
    notes = ["--invert goes to both. For B alone, say --no-invert --invert."] if both_inverted else []
    first, second = _read("A", a, options[0], notes), _read("B", b, options[1], notes)
    if isinstance(first, Typed):
        if isinstance(second, Typed):
            return _of_rotations(first, second, notes)
        return _of_pose_and_log(first, second, notes)
    if isinstance(second, Typed):
        return _of_pose_and_log(second, first, notes)
    return _of_logs(Comparison(first, second), notes)


def _read(name: str, side: Side, options: Options, notes: list[Note]) -> Typed | Scene:
    own: list[str] = []
    try:
        side = parse_rotation(side) if isinstance(side, str) and _is_typed(side) else side
        if isinstance(side, Typed):
            side = side.given(options.convention, options.units)
            side.rotation(own)
            return side.inverted if options.invert else side
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    finally:
        notes += (f"{name}: {note}" for note in own)
    scene = require_motion(load(side, options))
    # The convention in which poses are shown has no bearing on a comparison.
    notes += (f"{name}: {note}" for note in scene.notes if note != CONVENTION_NOTE)
    return scene


def _is_typed(text: str) -> bool:
    if os.path.lexists(text) or re.search(r"\.[a-z]\w{0,7}$", text, re.I):
        return False
    starts_with_form = re.match(rf"(?:--)?(?:{'|'.join(COUNTS)})\b", text.strip(), re.I)
    return bool(starts_with_form or len(re.findall(r"(?:^|[\s,;=:(\[])[-+\N{MINUS SIGN}]?\.?\d", text)) >= 3)


def _of_rotations(a: Typed, b: Typed, notes: list[Note]) -> Answer:
    relation = relate(a, b, notes)
    world, body = relation.turns
    is_inverse = relation.kind == "inverse"
    start = relation.a if is_inverse else quaternion.conjugate(relation.a)
    figures = {
        "samples": 1,
        "error_deg": {"rms": relation.error_deg, "max": relation.error_deg},
        "fit": {
            "inverse": is_inverse,
            "time_offset_s": 0.0,
            "world_wxyz": _wxyz_list(quaternion.multiply(relation.b, start)),
            "body_wxyz": _wxyz_list(NO_TURN),
            "error_deg": {"rms": 0.0, "max": 0.0},
        },
        "relation": relation.kind,
        "turn": {"world_wxyz": _wxyz_list(world), "body_wxyz": _wxyz_list(body)},
    }
    doubt = min(relation.doubt_deg, relation.error_deg / 10)
    rows = [
        ("In the world", f"B is A turned {named_turn(world, doubt)}"),
        ("In the body", f"B is A turned {named_turn(body, doubt)}"),
    ]
    return Answer(relation.verdict, [] if relation.kind == "same" else rows, relation.causes, notes, figures)


def _of_pose_and_log(pose: Typed, scene: Scene, notes: list[Note]) -> Answer:
    angles = quaternion.angle_between(scene.track.wxyz, pose.wxyz)
    errors = Errors.of(angles)
    rows = [
        (name, f"{degrees(math.degrees(angles[at]))} at {fixed(scene.track.times[at], 3)} s")
        for name, at in (("Nearest", angles.argmin()), ("Farthest", angles.argmax()))
    ]
    figures = {"samples": errors.samples, "error_deg": _errors(errors), "fit": None, "no_fit": "still"}
    return Answer(f"The log is {degrees(errors.rms)} rms from that rotation.", rows, [], notes, figures)


def _of_logs(comparison: Comparison, notes: list[Note]) -> Answer:
    errors, fit = comparison.errors, comparison.fit
    figures: Json = {"samples": errors.samples if errors else 0, "error_deg": errors and _errors(errors)}
    rows = [("As they stand", _spelled(errors))] if errors else []
    if isinstance(fit, alignment.Unsettled):
        figures |= {"fit": None, "no_fit": fit.reason}
    else:
        left, turn_doubt = Errors.of(fit.errors), math.degrees(fit.turn_uncertainty)
        figures["no_fit"] = None
        figures["fit"] = {
            "inverse": fit.inverse,
            "time_offset_s": fit.time_offset,
            "world_wxyz": _wxyz_list(fit.world),
            "body_wxyz": _wxyz_list(fit.body),
            "error_deg": _errors(left),
            "samples": left.samples,
            "time_uncertainty_s": fit.time_uncertainty,
            "turn_uncertainty_deg": turn_doubt,
            "settles_inverse": fit.settles_inverse,
            "other_offsets_s": list(fit.other_offsets),
        }
        rows += [
            ("Once fitted", _spelled(left)),
            ("The fit", f"B(t + offset) = world · {'inverse of ' if fit.inverse else ''}A(t) · mounting"),
            ("Time offset", f"{fixed(fit.time_offset, 4)} s ± {fixed(fit.time_uncertainty, 4)} s"),
            ("World turn", f"wxyz {vector(fit.world, 5)} ± {degrees(turn_doubt)}"),
            ("Mounting", f"wxyz {vector(fit.body, 5)} ± {degrees(turn_doubt)}"),
        ]
    return Answer(verdict(comparison), rows, list(remarks(comparison)), notes, figures)


def _spelled(errors: Errors) -> str:
    count = counted(errors.samples, "sample")
    return f"{fixed(errors.rms, 2)}° rms, {fixed(errors.max, 2)}° at most, over {count}"


def _errors(errors: Errors) -> Json:
    return {"rms": errors.rms, "max": errors.max}


def _wxyz_list(q: Floats) -> object:
    return (np.where(q[0] < 0, -q, q) + 0.0).tolist()
