from viewer.render.context import headless_context


def test_framebuffer_copy_ignores_an_earlier_scissor_box():
    ctx = headless_context()
    source, target, other = (ctx.simple_framebuffer(size) for size in ((4, 4), (4, 4), (2, 2)))
    source.clear(1, 1, 1)
    target.clear(0, 0, 0)
    other.scissor = 0, 0, 2, 2
    other.use()
    ctx.copy_framebuffer(target, source)
    pixels = target.read()
    ctx.release()
    assert set(pixels) == {255}
