"""Shared test helpers: assertions, seeded random inputs, and conversions to SciPy."""

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.spatial.transform import Rotation

from rotation import Track

ZYX = "intrinsic-zyx"
SHAPES = [(), (0,), (5,), (2, 3)]

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=15)


def assert_close(actual, expected, within=1e-14):
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=within, equal_nan=False)


def assert_same_rotation(a, b, within=1e-14):
    """Compare quaternions, knowing that q and -q are the same."""
    assert_close(a, np.where(np.sum(np.multiply(a, b), axis=-1, keepdims=True) < 0, -1, 1) * b, within)


def transposed(m):
    return np.swapaxes(m, -1, -2)


def normal(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def unit(v):
    return v / np.linalg.norm(v, axis=-1, keepdims=True)


def random_quaternions(count, seed=0):
    return unit(normal(count, 4, seed=seed))


def random_matrices(count, seed=0):
    return from_wxyz(random_quaternions(count, seed)).as_matrix()


def random_track(count, seed=0, convention=ZYX, step=1.5):
    """A random walk of Euler keys at uneven times."""
    rng = np.random.default_rng(seed)
    angles = rng.uniform(-step, step, (count, 3)).cumsum(axis=0)
    return Track.from_euler(rng.uniform(0.2, 1.5, count).cumsum(), angles, convention)


def two_keys(start, end, convention=ZYX):
    return Track.from_euler([0, 2], [start, end], convention, degrees=True)


def from_wxyz(q):
    return Rotation.from_quat(np.array(q), scalar_first=True)


def scipy_order(convention):
    kind, order = convention.split("-")
    return order.upper() if kind == "intrinsic" else order


def lock_angles(convention):
    """Return the two middle angles at which a convention is in gimbal lock."""
    return (0, np.pi) if convention[-1] == convention[-3] else (np.pi / 2, -np.pi / 2)


def floats(shape, bound=10):
    return arrays(np.float64, shape, elements=st.floats(-bound, bound))


def directions(shape, width=3):
    """Unit vectors, with the zero and tiny components that Hypothesis favours."""

    def scaled(v):
        return unit(np.where(np.abs(v).max(axis=-1, keepdims=True) < 1e-3, v + np.eye(width)[0], v))

    return floats((*shape, width), 1).map(scaled)
