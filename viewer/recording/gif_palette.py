"""One palette for a whole GIF, so that frames can be written as they come and colours never flicker."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import chain

import av
from av.filter import Graph


class GifPalette:
    """Chooses 256 colours from sample frames, and maps frames to them, with FFmpeg's palette filters."""

    def __init__(self, samples: Iterable[av.VideoFrame]) -> None:
        remaining = iter(samples)
        first = next(remaining)
        colors = _choose_colors(first, remaining)

        self._graph = Graph()
        self._frame_input = _add_input(self._graph, like=first)
        # Flat colours need no dither, which would only shimmer and swell the file.
        palette_filter = self._graph.add("paletteuse", "dither=none")
        palette_input = _add_input(self._graph, like=colors)
        self._frame_input.link_to(palette_filter, 0, 0)
        palette_input.link_to(palette_filter, 0, 1)
        palette_filter.link_to(self._graph.add("buffersink"))
        self._graph.configure()
        colors.pts = 0
        palette_input.push(colors)
        palette_input.push(None)
        self._frame_count = 0

    def apply(self, frame: av.VideoFrame) -> av.VideoFrame:
        """Return the frame as indices into the palette."""
        frame.pts = self._frame_count
        self._frame_count += 1
        self._frame_input.push(frame)
        indexed = self._graph.pull()
        assert isinstance(indexed, av.VideoFrame)
        return indexed


def _choose_colors(first: av.VideoFrame, others: Iterable[av.VideoFrame]) -> av.VideoFrame:
    """Return the palette that suits these frames, as an image with a pixel for each colour."""
    graph = Graph()
    frame_input = _add_input(graph, like=first)
    graph.link_nodes(frame_input, graph.add("palettegen"), graph.add("buffersink")).configure()
    for index, frame in enumerate(chain([first], others)):
        frame.pts = index
        frame_input.push(frame)
    graph.push(None)  # the end of the input
    colors = graph.pull()
    assert isinstance(colors, av.VideoFrame)
    return colors


def _add_input(graph: Graph, like: av.VideoFrame) -> av.filter.context.FilterContext:
    """Add an input for frames of the same size and format as ``like``."""
    return graph.add_buffer(width=like.width, height=like.height, format=like.format, time_base=Fraction(1))
