"""How far a fit may be believed. Samples of a smooth motion are not independent, so few of them count."""

import math
from dataclasses import dataclass

import numpy as np

from rotation import quaternion
from rotation._alignment.pairing import ROUNDING, Trial, align_hemispheres
from rotation._core.scalar_or_array import Floats

_UNKNOWNS = 8
_CONVINCING = 20.0
"""In nats. Unrelated made-up and real motions reached 14, at the best of all their offsets."""
_MOST_LEFT = 0.7
"""The part of the motion that a fit may leave unexplained."""


@dataclass(frozen=True)
class Evidence:
    is_related: bool
    """Whether the shape of the motion rules out a chance match."""
    is_within_noise: bool
    """Whether only noise is left, though the motion may be too plain to rule out chance."""
    freedom: float
    """How many independent numbers the errors amount to."""
    turn_uncertainty: float
    """The standard error of the turns about the worst axis."""
    settles_inverse: bool


def weigh(trial: Trial) -> Evidence:
    keys = quaternion.continuous(trial.keys[trial.sound])
    left = keys - align_hemispheres(keys, trial.fitted[trial.sound])
    freedom = _freedom(left)
    # Drift swamps the poses of a long log but not its steps, and noise does the opposite.
    strides = [4**power for power in range(12) if 4**power <= len(keys) / 4]
    views = [(keys, left), *((keys[k:] - keys[:-k], left[k:] - left[:-k]) for k in strides)]
    is_related = any(_surprise(motion, rest, _freedom(motion)) > _CONVINCING for motion, rest in views)
    is_within_noise = freedom > 4 * _freedom(keys) and _surprise(keys, left, freedom) > _CONVINCING

    # What the errors would share by chance with the two weakest directions of the motion, at random phases.
    weakest = trial.procrustes.left[:, 2:]
    moved, missed = (abs(np.fft.fft(each @ weakest, axis=0)) ** 2 for each in (keys, left))
    chance = moved.T @ missed / len(keys) ** 4 * len(keys) / max(len(keys) - _UNKNOWNS / 3, 1.0) + 1e-28
    *_, third, fourth = trial.procrustes.strengths
    uncertainty = math.sqrt(chance[0, 1] + chance[1, 0]) / (third + fourth + 1e-20)
    settles_inverse = bool(fourth > 4 * math.sqrt(chance[1, 1]))
    return Evidence(is_related, is_within_noise, freedom, uncertainty, settles_inverse)


def _surprise(motion: Floats, left: Floats, freedom: float) -> float:
    """Return minus the log of the chance that an unrelated motion would leave so little."""
    size = math.sqrt(motion.var(axis=0).sum())
    part = (math.sqrt(np.mean(left**2) * 4) + ROUNDING) / (size + ROUNDING)
    if part > _MOST_LEFT:
        return 0.0
    return math.inf if part < 1e-4 else (_UNKNOWNS - freedom) * math.log(part)


def _freedom(series: Floats) -> float:
    """Count the independent numbers in a series: the frequencies that matter, times the axes that do."""
    centred = series - series.mean(axis=0)
    power = (abs(np.fft.rfft(centred, axis=0)) ** 2).sum(axis=1)
    return 2 * _participation(power) * _participation(np.linalg.eigvalsh(centred.T @ centred))


def _participation(powers: Floats) -> float:
    """Return the exponential of the entropy: n, for n equal shares."""
    shares = powers[powers > 0] / powers[powers > 0].sum()
    return math.exp(-float(shares @ np.log(shares)))
