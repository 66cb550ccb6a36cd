"""Video files, encoded on a thread of their own while the next frame is drawn."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.video.reformatter import ColorRange, Colorspace, VideoReformatter

from viewer.errors import InputError
from viewer.io.atomic_write import replacing
from viewer.recording.formats import VIDEO_FORMATS
from viewer.recording.gif_palette import Palette
from viewer.recording.worker_processes import lacks_gpu
from viewer.render.renderer import Pixels

_BT709 = 1  # FFmpeg's number for these primaries, this transfer curve and this matrix
_CENTISECOND = Fraction(1, 100)
_ONE_THREAD: dict[str, Any] = {"threads": 1} if int(av.__version__.partition(".")[0]) >= 17 else {}
"""For converting colours. Older releases use one anyway, and have no such argument."""


@contextmanager
def video_file(
    path: Path, size: tuple[int, int], fps: float, previews: Iterable[Pixels] = ()
) -> Iterator[Callable[[Pixels], None]]:
    """Yield a function that takes each frame, and reads it until its next call returns.

    A GIF's colours are chosen from ``previews``.
    """
    with replacing(path) as partial:
        try:
            encoder = _Encoder(partial, path.suffix.lower(), size, fps, previews)
            with closing(encoder), ThreadPoolExecutor(1) as thread:
                pending: list[Future[None]] = []

                def add(pixels: Pixels) -> None:
                    pending.append(thread.submit(encoder.add, pixels))
                    if len(pending) > 1:
                        pending.pop(0).result()

                yield add
                for frame in pending:
                    frame.result()
                encoder.finish()
        except av.FFmpegError as error:
            if isinstance(error, OSError):
                raise
            raise InputError(
                f"{path}: the encoder failed ({error.strerror}). Try another size, rate or format."
            ) from error


class _Encoder:
    def __init__(
        self, path: Path, suffix: str, size: tuple[int, int], fps: float, previews: Iterable[Pixels]
    ) -> None:
        kind = VIDEO_FORMATS[suffix]
        if kind.codec not in av.codecs_available:
            raise InputError(
                f"This PyAV has no {kind.codec} encoder. Run gimbal-lab doctor to see how to get it."
            )
        self._palette = Palette(_frame(each.copy()) for each in previews) if suffix == ".gif" else None
        self._rate, self._count = Fraction(fps).limit_denominator(1001), 0
        self._reformatter = VideoReformatter()
        # "file:" keeps FFmpeg from reading a name with a colon as a protocol.
        self._file = av.open(f"file:{path}", "w", format=suffix[1:], options=kind.file_options)
        stream = self._file.add_stream(kind.codec, rate=self._rate, options=kind.codec_options)
        assert isinstance(stream, av.VideoStream)
        self._stream, codec = stream, stream.codec_context
        codec.width, codec.height = size
        if self._palette:
            codec.pix_fmt, codec.time_base = "pal8", _CENTISECOND
        else:
            codec.pix_fmt, codec.bit_rate, codec.thread_type = "yuv420p", 0, "FRAME"
            cores = min(os.cpu_count() or 1, 16)  # x264 would start more threads than that
            codec.thread_count = max(1, cores // 2) if lacks_gpu() else cores
            codec.colorspace = codec.color_primaries = codec.color_trc = _BT709
            codec.color_range = ColorRange.MPEG

    def add(self, pixels: Pixels) -> None:
        if self._palette:
            frame = self._palette.apply(_frame(pixels))
            frame.pts, frame.time_base = self._centiseconds(self._count), _CENTISECOND
        else:
            frame = self._reformatter.reformat(
                _frame(pixels),
                format="yuv420p",
                dst_colorspace=Colorspace.ITU709,
                dst_color_range=ColorRange.MPEG,
                interpolation="AREA",
                **_ONE_THREAD,
            )
            frame.pts, frame.time_base = self._count, 1 / self._rate
        self._count += 1
        for packet in self._stream.encode(frame):
            if self._palette:
                packet.duration = self._centiseconds(self._count) - self._centiseconds(self._count - 1)
            self._file.mux(packet)

    def finish(self) -> None:
        self._file.mux(self._stream.encode(None))
        self._file.close()

    def close(self) -> None:
        """Let go of the file, which Windows will not remove while it is open."""
        with suppress(av.FFmpegError, OSError):
            self._file.close()

    def _centiseconds(self, count: int) -> int:
        # Rounding each frame's start, not its length, keeps true time.
        return int(100 * count / self._rate + Fraction(1, 2))


def _frame(pixels: Pixels) -> av.VideoFrame:
    return av.VideoFrame.from_numpy_buffer(np.ascontiguousarray(pixels), format="rgba")
