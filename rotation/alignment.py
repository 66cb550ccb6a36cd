"""Two records of one motion: the time offset, the world turn, the mounting and the inverse between them."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotation import quaternion
from rotation._alignment.cross_correlation import candidates
from rotation._alignment.pairing import MIN_PAIRS, Pairing, Trial, spread
from rotation._alignment.procrustes import Procrustes, split
from rotation._alignment.significance import weigh
from rotation._core import validation
from rotation._core.broadcasting import checked, frozen
from rotation._core.scalar_or_array import Floats
from rotation._interpolation.track import Track

__all__ = ["Fit", "Unsettled", "fit", "fit_turns"]

Reason = Literal["few_samples", "still", "unrelated", "one_axis", "steady", "repeats"]
_REASONS: dict[Reason, str] = {
    "few_samples": f"fewer than {MIN_PAIRS} samples can be paired",
    "still": "one of them hardly moves",
    "unrelated": "at no time offset do they move alike, beyond what chance would give",
    "one_axis": "the motion is too nearly about one axis to tell a turn of the world from a mounting",
    "steady": "the motion is so steady that a delay cannot be told from a turn",
    "repeats": "the motion repeats, and the clocks do not say which round is which",
}
_FINAL_PAIRS = 50_000
_STILL, _MOST_UNCERTAIN = math.radians(0.5), math.radians(5)


class Unsettled(ValueError):
    """The motion cannot settle the fit. ``time_offset`` is None unless that much is settled."""

    def __init__(self, reason: Reason, time_offset: float | None = None) -> None:
        super().__init__(reason, time_offset)
        self.reason, self.time_offset = reason, time_offset

    def __str__(self) -> str:
        return f"The tracks cannot be fitted: {_REASONS[self.reason]}."


@dataclass(frozen=True, eq=False)
class Fit:
    """``b(t + time_offset) = world * a(t) * body``, with ``a`` inverted if ``inverse``."""

    time_offset: float
    world: Floats
    body: Floats
    inverse: bool
    errors: Floats = field(repr=False)
    """The angle that is left at each key of the sparser track, but for those in a gap of the other."""
    time_uncertainty: float
    turn_uncertainty: float
    """Standard errors. That of the turns is about the axis that the motion settles least."""
    settles_inverse: bool
    """False where other turns would fit as well with the opposite ``inverse``."""
    other_offsets: tuple[float, ...]
    """Some that fit as well, where the motion repeats."""

    def undo(self, b: Track) -> Track:
        """Return ``b`` on the clock and in the frames of ``a``."""
        unturned = quaternion.multiply(quaternion.conjugate(self.world), b.wxyz)
        wxyz = quaternion.multiply(unturned, quaternion.conjugate(self.body))
        wxyz = quaternion.conjugate(wxyz) if self.inverse else wxyz
        return Track.from_quaternions(b.times - self.time_offset, wxyz, b.convention)


def fit_turns(a: ArrayLike, b: ArrayLike) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Return the ``world``, ``body`` and ``inverse`` that take paired quaternions ``a`` nearest to ``b``.

    Their signs do not count. Where several answers are as good, one of them is returned.
    Shapes: (..., n, 4) each -> (..., 4), (..., 4), (...).
    """
    first, second = (
        checked(validation.series(validation.unit_quaternions(*each))) for each in ((a, "a"), (b, "b"))
    )
    if not 0 < first.shape[-2] == second.shape[-2]:
        raise ValueError(f"a and b must hold as many rotations, one or more: {first.shape}, {second.shape}.")
    return split(Procrustes.of(first, second).best)


def fit(a: Track, b: Track, expected_offset: float = 0.0) -> Fit:
    """Find what makes ``b`` of ``a``, at any rates and on any clocks, or raise ``Unsettled``.

    Every offset is tried. ``expected_offset`` decides among those that fit equally well.
    """
    if min(len(a), len(b)) < MIN_PAIRS:
        raise Unsettled("few_samples")
    pairing = Pairing(a, b)
    sense = -1.0 if pairing.keys_are_b else 1.0  # from a shift, which is the denser track's, to an offset
    expected = sense * checked(validation.numbers(expected_offset, "expected_offset")).item()
    trials = _search(pairing, expected)
    if not trials:
        raise Unsettled("still" if _is_still(a) or _is_still(b) else "few_samples")
    rough, *rivals = _equals(trials, expected, pairing.dense.step)
    width = _width(pairing, rough)
    reach = max(2 * pairing.dense.step, width / 2 if width < math.inf else 0.0)
    best = pairing.unbiased(rough, reach, pairing.rows(rough.shift, _FINAL_PAIRS))
    evidence = weigh(best)
    is_ample = np.ptp(best.times) > pairing.shorter / 2 or best.error < 0.02 * best.spread
    if not (evidence.is_related or (evidence.is_within_noise and is_ample)):
        raise Unsettled("still" if _is_still(a) or _is_still(b) else "unrelated")
    others = [sense * each.shift for each in rivals if abs(each.shift - best.shift) > 2 * width]
    offset = sense * best.shift + 0.0
    if evidence.turn_uncertainty > _MOST_UNCERTAIN:
        raise Unsettled(
            "one_axis", offset if evidence.is_related and width < math.inf and not others else None
        )
    if width == math.inf:
        raise Unsettled("steady")
    if others and not pairing.probe(expected):
        raise Unsettled("repeats")

    maps = [best.procrustes.best, *([] if evidence.settles_inverse else [best.procrustes.opposite])]
    chosen = max(maps, key=lambda each: abs(each[0, 0]) + abs(np.trace(each)) / 4 * np.linalg.det(each))
    world, body, inverse = split(chosen if pairing.keys_are_b else chosen.T)
    rows = pairing.rows(best.shift)
    fitted = pairing.dense.at(pairing.sparse.times[rows] + best.shift) @ chosen.T
    return Fit(
        offset,
        frozen(world),
        frozen(body),
        bool(inverse),
        frozen(quaternion.angle_between(pairing.sparse.track.wxyz[rows], fitted)),
        width / math.sqrt(evidence.freedom),
        evidence.turn_uncertainty,
        evidence.settles_inverse,
        tuple(others),
    )


def _search(pairing: Pairing, expected: float) -> list[Trial]:
    """Return the best trials near the most promising shifts, and near the expected one."""
    starts = [(expected, pairing.dense.step), *candidates(pairing, expected)]
    trials = [pairing.descend(start, reach) for shift, reach in starts for start in pairing.probe(shift)]
    return sorted(trials, key=_merit, reverse=True)


def _merit(trial: Trial) -> float:
    """A short overlap is more easily matched by chance."""
    return math.sqrt(np.ptp(trial.times)) * math.log(trial.spread / trial.error + 1)


def _equals(trials: list[Trial], expected: float, step: float) -> list[Trial]:
    """Return the first and those that fit as well at other shifts.

    The expected shift leads, or else the longest overlap, and among equals the nearest to the expected.
    """
    best, *others = trials
    found = [best]
    for each in others:
        as_good = each.error < min(1.2 * best.error + 1e-3 * best.spread, 0.3 * each.spread)
        is_new = all(abs(each.shift - known.shift) > 3 * step for known in found)
        if as_good and is_new and np.ptp(each.times) > np.ptp(best.times) / 2:
            found.append(each)
    longest = max(np.ptp(each.times) for each in found)

    def rank(each: Trial) -> tuple[bool, bool, float]:
        distance = abs(each.shift - expected)
        return distance > 3 * step, bool(np.ptp(each.times) < 0.98 * longest), distance

    return sorted(found, key=rank)


def _width(pairing: Pairing, best: Trial) -> float:
    """Return about how far the shift must move for the error to grow by half; infinity if it does not."""
    width = pairing.dense.step / 64
    while width < np.ptp(best.times) / 3:
        sides = pairing.probe(best.shift - width) + pairing.probe(best.shift + width)
        if sides and min(each.error for each in sides) > 1.5 * best.error + 1e-4 * best.spread:
            return width
        width *= 2
    return math.inf


def _is_still(track: Track) -> bool:
    return spread(track.wxyz[:: 1 + len(track) // _FINAL_PAIRS]) < _STILL
