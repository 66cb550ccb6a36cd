"""Text on a screen with more than one pixel to a point."""

import numpy as np
import pytest

from viewer.figure import fonts
from viewer.figure.draw_list_2d import DrawList2D
from viewer.render.text_pass import TextPass
from viewer.render.themes import THEMES

SIZE = (900, 80)
LINE = "Gimbal lock: little will roll at pitch 90°, H"


def draw(ctx, size, bold, density):
    """Return the pixels of LINE, and its measured width in pixels."""
    draw_list = DrawList2D()
    with fonts.measured_at(density):
        box = draw_list.text(0, 40 / density, [(LINE, "text")], size, bold=bold)
    target = ctx.simple_framebuffer(SIZE)
    target.use()
    target.clear()
    text_pass = TextPass()
    with text_pass.frame(SIZE, density):
        text_pass.write(draw_list.texts, THEMES["dark"])
    pixels = np.frombuffer(target.read(), np.uint8).reshape(*SIZE[::-1], 3)[..., 0]
    text_pass.release()
    target.release()
    return pixels, box.width * density


@pytest.mark.parametrize("bold", [False, True])
def test_text_at_density_2_is_as_sharp_as_text_of_twice_the_size(ctx, bold):
    dense, _ = draw(ctx, 13, bold, density=2)
    large, _ = draw(ctx, 26, bold, density=1)
    assert (dense > 200).sum() == pytest.approx((large > 200).sum(), rel=0.03)


@pytest.mark.parametrize("bold", [False, True])
@pytest.mark.parametrize(("size", "density"), [(11, 1), (11, 2), (13, 2), (16, 2), (12, 1.5)])
def test_text_ends_where_it_was_measured_to(ctx, size, density, bold):
    pixels, width = draw(ctx, size, bold, density)
    ink_end = np.flatnonzero(pixels.max(axis=0) > 60)[-1] + 1
    assert 0 <= width - ink_end <= 2 * density  # the side bearing of the H
