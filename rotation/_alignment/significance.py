"""Whether a fit is statistically significant, and how uncertain it is.

Samples of a smooth motion are not independent, so the tests count effective degrees of freedom, not samples.
"""

import math
from dataclasses import dataclass

import numpy as np

from rotation import quaternion
from rotation._alignment.pairing import EPSILON, Trial, align_hemispheres
from rotation._core.scalar_or_array import Floats

_FITTED_PARAMETERS = 8
"""A fit's unknowns: three for each of two rotations, one for the time offset and one for the inverse."""
_SIGNIFICANT_NEG_LOG_P = 20.0
"""A fit is significant above this -log p. Unrelated test motions reached 14 at their best offsets."""
_MAX_RESIDUAL_FRACTION = 0.7
"""A fit whose residual exceeds this fraction of the motion is never significant."""
_EXACT_RESIDUAL_FRACTION = 1e-4
"""A fit whose residual is below this fraction of the motion is always significant."""
_NOISE_DOF_RATIO = 4
"""A residual with this many times the motion's degrees of freedom is taken to be noise."""
_INVERSE_SIGMAS = 4
"""The inverse is settled by a singular value that is this many times what chance would give."""


@dataclass(frozen=True)
class Significance:
    """What the residual of a fit says about it."""

    is_related: bool
    """Whether the shape of the motion rules out a chance match."""
    is_within_noise: bool
    """Whether the residual is only noise, though the motion may be too simple to rule out chance."""
    residual_dof: float
    """The residual's effective degrees of freedom."""
    turn_uncertainty: float
    """The standard error of the two fitted rotations about the worst axis, in radians."""
    settles_inverse: bool
    """Whether the data decide between a track and its inverse."""


def assess_significance(trial: Trial) -> Significance:
    """Test a trial's inliers against chance."""
    keys = quaternion.continuous(trial.keys[trial.inliers])
    residual = keys - align_hemispheres(keys, trial.fitted[trial.inliers])
    residual_dof = _effective_dof(residual)
    is_within_noise = (
        residual_dof > _NOISE_DOF_RATIO * _effective_dof(keys)
        and _neg_log_p(keys, residual, residual_dof) > _SIGNIFICANT_NEG_LOG_P
    )
    variance = _chance_variance(trial, keys, residual)
    *_, third, fourth = trial.procrustes.singular_values
    return Significance(
        is_related=_is_related(keys, residual),
        is_within_noise=is_within_noise,
        residual_dof=residual_dof,
        turn_uncertainty=math.sqrt(variance[0, 1] + variance[1, 0]) / (third + fourth + 1e-20),
        settles_inverse=bool(fourth > _INVERSE_SIGMAS * math.sqrt(variance[1, 1])),
    )


def _is_related(keys: Floats, residual: Floats) -> bool:
    """Say whether the fit is significant in the poses, or in their differences at any stride."""
    # Drift swamps the poses of a long log but not its differences, and noise does the opposite.
    strides = [4**power for power in range(12) if 4**power <= len(keys) / 4]
    series = [(keys, residual)]
    series += [(keys[k:] - keys[:-k], residual[k:] - residual[:-k]) for k in strides]
    return any(
        _neg_log_p(motion, errors, _effective_dof(motion)) > _SIGNIFICANT_NEG_LOG_P
        for motion, errors in series
    )


def _chance_variance(trial: Trial, keys: Floats, residual: Floats) -> Floats:
    """Return the (2, 2) variance of the motion's covariance with the residual, were their phases random.

    Rows are the motion and columns the residual, each along the fit's two weakest singular directions.
    """
    count = len(keys)
    weakest = trial.procrustes.left[:, 2:]
    motion_power = abs(np.fft.fft(keys @ weakest, axis=0)) ** 2
    residual_power = abs(np.fft.fft(residual @ weakest, axis=0)) ** 2
    unfitted_count = max(count - _FITTED_PARAMETERS / 3, 1.0)
    variance: Floats = motion_power.T @ residual_power / count**4 * count / unfitted_count + 1e-28
    return variance


def _neg_log_p(motion: Floats, residual: Floats, dof: float) -> float:
    """Return minus the log of the probability that an unrelated motion would leave so small a residual."""
    motion_size = math.sqrt(motion.var(axis=0).sum())
    residual_size = math.sqrt(np.mean(residual**2) * 4)  # Four components.
    fraction = (residual_size + EPSILON) / (motion_size + EPSILON)
    if fraction > _MAX_RESIDUAL_FRACTION:
        return 0.0
    if fraction < _EXACT_RESIDUAL_FRACTION:
        return math.inf
    return (_FITTED_PARAMETERS - dof) * math.log(fraction)


def _effective_dof(series: Floats) -> float:
    """Count the independent numbers in a series: two for each frequency and principal axis with power."""
    centred = series - series.mean(axis=0)
    power = (abs(np.fft.rfft(centred, axis=0)) ** 2).sum(axis=1)
    return 2 * _effective_count(power) * _effective_count(np.linalg.eigvalsh(centred.T @ centred))


def _effective_count(powers: Floats) -> float:
    """Return the exponential of the entropy of a distribution of power: n, for n equal parts."""
    fractions = powers[powers > 0] / powers[powers > 0].sum()
    return math.exp(-float(fractions @ np.log(fractions)))
