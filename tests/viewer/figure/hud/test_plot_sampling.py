"""How signals and time intervals are reduced to the pixel columns of a plot."""

import numpy as np
import pytest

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
