"""Video files, encoded on a thread of their own while the next frame is drawn."""

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, Protocol

import av
import numpy as np
from av.video.reformatter import ColorRange, Colorspace, VideoReformatter

from viewer.errors import InputError
from viewer.io.atomic_write import atomic_write
from viewer.recording.formats import VIDEO_FORMATS
from viewer.recording.gif_palette import GifPalette
from viewer.recording.worker_processes import lacks_gpu
from viewer.render.renderer import Pixels

_BT709 = 1  # FFmpeg's number for these primaries, this transfer curve and this matrix
_CENTISECOND = Fraction(1, 100)
_SINGLE_THREAD_ARGUMENTS: dict[str, Any] = (
    {"threads": 1} if int(av.__version__.partition(".")[0]) >= 17 else {}
)
"""Keeps the colour conversion on one thread. PyAV before 17 does so anyway, and has no such argument."""
_MAX_ENCODER_THREADS = 16  # the most that x264 is allowed to start
_MAX_RATE_DENOMINATOR = 1001  # as in NTSC's 30000/1001


class AddFrame(Protocol):
    """Adds a frame to a video, after holding the previous frame for ``skipped`` extra frame times."""

    def __call__(self, pixels: Pixels, skipped: int = 0) -> None: ...


@contextmanager
def open_video_writer(
    path: Path, size: tuple[int, int], fps: float, palette_samples: Iterable[Pixels] = ()
) -> Iterator[AddFrame]:
    """Open a video file, and yield the function that adds a frame to it.

    The encoder reads a frame's pixels until the next call returns, so they must not change before then.
    A GIF's colours are chosen from ``palette_samples``.
    """
    with atomic_write(path) as temporary:
        try:
            encoder = _Encoder(temporary, path.suffix.lower(), size, fps, palette_samples)
            with closing(encoder), ThreadPoolExecutor(1) as thread:
                pending: list[Future[None]] = []

                def add_frame(pixels: Pixels, skipped: int = 0) -> None:
                    pending.append(thread.submit(encoder.add, pixels, skipped))
                    if len(pending) > 1:
                        pending.pop(0).result()

                yield add_frame
                for encoding in pending:
                    encoding.result()
                encoder.finish()
        except av.FFmpegError as error:
            if isinstance(error, OSError):
                raise
            raise InputError(
                f"{path}: the encoder failed ({error.strerror}). Try another size, rate or format."
            ) from error


class _Encoder:
    """Encodes RGBA frames into one open video file."""

    def __init__(
        self, path: Path, suffix: str, size: tuple[int, int], fps: float, palette_samples: Iterable[Pixels]
    ) -> None:
        video_format = VIDEO_FORMATS[suffix]
        if video_format.codec not in av.codecs_available:
            raise InputError(
                f"This PyAV has no {video_format.codec} encoder. Run gimbal-lab doctor to see how to get it."
            )
        self._palette = None
        if suffix == ".gif":
            self._palette = GifPalette(_to_video_frame(pixels.copy()) for pixels in palette_samples)
        self._rate = Fraction(fps).limit_denominator(_MAX_RATE_DENOMINATOR)
        self._frame_count = 0
        self._reformatter = VideoReformatter()
        # "file:" keeps FFmpeg from reading a name with a colon as a protocol.
        self._container = av.open(
            f"file:{path}", "w", format=suffix[1:], options=video_format.container_options
        )
        stream = self._container.add_stream(
            video_format.codec, rate=self._rate, options=video_format.codec_options
        )
        assert isinstance(stream, av.VideoStream)
        self._stream = stream
        self._configure_codec(size)

    def _configure_codec(self, size: tuple[int, int]) -> None:
        codec = self._stream.codec_context
        codec.width, codec.height = size
        if self._palette:
            codec.pix_fmt = "pal8"
            codec.time_base = _CENTISECOND
        else:
            codec.pix_fmt = "yuv420p"
            codec.bit_rate = 0  # constant quality
            codec.thread_type = "FRAME"
            cores = min(os.cpu_count() or 1, _MAX_ENCODER_THREADS)
            # With no GPU, the renderer needs cores too.
            codec.thread_count = max(1, cores // 2) if lacks_gpu() else cores
            codec.colorspace = codec.color_primaries = codec.color_trc = _BT709
            codec.color_range = ColorRange.MPEG

    def add(self, pixels: Pixels, skipped: int) -> None:
        self._frame_count += skipped
        if self._palette:
            frame = self._palette.apply(_to_video_frame(pixels))
            frame.pts = self._start_in_centiseconds(self._frame_count)
            frame.time_base = _CENTISECOND
        else:
            frame = self._reformatter.reformat(
                _to_video_frame(pixels),
                format="yuv420p",
                dst_colorspace=Colorspace.ITU709,
                dst_color_range=ColorRange.MPEG,
                interpolation="AREA",
                **_SINGLE_THREAD_ARGUMENTS,
            )
            frame.pts = self._frame_count
            frame.time_base = 1 / self._rate
        self._frame_count += 1
        for packet in self._stream.encode(frame):
            if self._palette:
                packet.duration = self._start_in_centiseconds(
                    self._frame_count
                ) - self._start_in_centiseconds(self._frame_count - 1)
            self._container.mux(packet)

    def finish(self) -> None:
        """Write the frames that the codec still holds, and complete the file."""
        self._container.mux(self._stream.encode(None))
        self._container.close()

    def close(self) -> None:
        """Let go of the file, which Windows will not remove while it is open."""
        with suppress(av.FFmpegError, OSError):
            self._container.close()

    def _start_in_centiseconds(self, frame_index: int) -> int:
        """Return a GIF frame's start time. Rounding starts, not durations, keeps errors from adding up."""
        return int(100 * frame_index / self._rate + Fraction(1, 2))


def _to_video_frame(pixels: Pixels) -> av.VideoFrame:
    return av.VideoFrame.from_numpy_buffer(np.ascontiguousarray(pixels), format="rgba")
