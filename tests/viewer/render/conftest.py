import pytest

from viewer.render.context import headless_context
from viewer.render.renderer import Renderer


@pytest.fixture(scope="module")
def ctx():
    context = headless_context()
    yield context
    context.release()


@pytest.fixture(scope="module")
def renderer(ctx):
    made = Renderer(ctx)
    yield made
    made.release()
