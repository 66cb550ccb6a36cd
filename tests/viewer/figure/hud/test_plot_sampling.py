"""How signals and time intervals are reduced to the pixel columns of a plot."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from viewer.figure.draw_list_2d import simplified
from viewer.figure.hud.scales import pixel_runs
from viewer.playback.signal import Signal


@pytest.mark.parametrize("span", [(0, 1e5), (700, 60_000), (770, 2000)])
def test_decimation_keeps_every_visible_peak(span):
    times, values = np.arange(1e5), np.zeros(100_000)
    values[[5, 777, 1501]] = 3, 9, -4
    xs, ys = Signal(times, values).decimate(span, 300)
    assert len(xs) <= 1200
    assert (xs[ys.argmax()], ys.max(), xs[ys.argmin()], ys.min()) == (777, 9, 1501, -4)
    assert (3 in ys) == (span[0] < 5)


def test_curve_is_clipped_to_the_visible_span():
    xs, ys = Signal(np.array([0.0, 10]), np.array([0.0, 100])).decimate((2, 3), 300)
    assert (xs.tolist(), ys.tolist()) == ([2, 3], [20, 30])


@pytest.mark.parametrize("count", [50, 100_000])
def test_angle_wrap_breaks_the_curve_at_any_density(count):
    times = np.linspace(0, 1, count)
    ys = Signal(times, (1000 * times + 180) % 360 - 180, break_threshold=180).decimate((0, 1), 300)[1]
    assert np.isnan(ys).sum() == 3
    assert np.nanmax(np.abs(np.diff(ys))) < 25


def test_intervals_merge_into_pixel_runs_and_an_instant_gets_one_pixel():
    spans = np.array([[1, 2], [1.5, 3], [7, 7], [20, 30.0]])
    assert pixel_runs(spans, (0, 10), 100) == [(10, 31), (70, 71)]


def test_simplified_curve_keeps_its_peaks_and_breaks_and_stays_within_a_point_of_the_original():
    x = np.linspace(0, 400, 1200)
    y = 50 * np.sin(x / 15) + np.random.default_rng(0).normal(0, 0.05, len(x))
    y[[301, 802]] = 200, -200
    points = np.column_stack([x, y])
    points[[500, 903]] = np.nan

    result = simplified(points)
    assert len(result) < len(points) / 4
    assert (np.nanmax(result[:, 1]), np.nanmin(result[:, 1]), np.isnan(result[:, 0]).sum()) == (200, -200, 2)
    assert np.array_equal(result[[0, -1]], points[[0, -1]])
    along_segments = np.linspace(result[:-1], result[1:], 400).reshape(-1, 2)
    distances, _ = KDTree(along_segments[~np.isnan(along_segments[:, 0])]).query(
        np.delete(points, [500, 903], 0)
    )
    assert distances.max() < 0.75


@pytest.mark.parametrize("count", range(5))
def test_simplifying_keeps_the_ends_of_a_short_or_motionless_curve(count):
    assert len(simplified(np.ones((count, 2)))) == min(count, 2)
