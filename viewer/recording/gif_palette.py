"""One palette for a whole GIF, so that frames can be written as they come and colours never flicker."""

from collections.abc import Iterable
from fractions import Fraction

import av
from av.filter import Graph


class Palette:
    def __init__(self, previews: Iterable[av.VideoFrame]) -> None:
        chooser, self._painter, self._count = Graph(), Graph(), 0
        source = None
        for count, frame in enumerate(previews):
            if source is None:
                source = _source(chooser, frame)
                chooser.link_nodes(source, chooser.add("palettegen"), chooser.add("buffersink")).configure()
                self._frames = _source(self._painter, frame)
            frame.pts = count
            source.push(frame)
        chooser.push(None)
        colors = chooser.pull()
        assert isinstance(colors, av.VideoFrame)

        # Flat colours need no dither, which would only shimmer and swell the file.
        use, palette = self._painter.add("paletteuse", "dither=none"), _source(self._painter, colors)
        self._frames.link_to(use, 0, 0)
        palette.link_to(use, 0, 1)
        use.link_to(self._painter.add("buffersink"))
        self._painter.configure()
        colors.pts = 0
        palette.push(colors)
        palette.push(None)

    def apply(self, frame: av.VideoFrame) -> av.VideoFrame:
        frame.pts, self._count = self._count, self._count + 1
        self._frames.push(frame)
        painted = self._painter.pull()
        assert isinstance(painted, av.VideoFrame)
        return painted


def _source(graph: Graph, like: av.VideoFrame) -> av.filter.context.FilterContext:
    return graph.add_buffer(width=like.width, height=like.height, format=like.format, time_base=Fraction(1))
