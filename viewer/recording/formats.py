"""The kinds of recording, and what each allows."""

from dataclasses import dataclass, field

MIN_SIZE = (160, 90)
MAX_SIDE = 8192
MAX_FRAMES = 1_000_000
MIN_FPS = 0.01


def is_recordable(width: int, height: int) -> bool:
    return width >= MIN_SIZE[0] and height >= MIN_SIZE[1] and max(width, height) <= MAX_SIDE


@dataclass(frozen=True)
class VideoFormat:
    codec: str
    codec_options: dict[str, str] = field(default_factory=dict)
    file_options: dict[str, str] = field(default_factory=dict)
    size: tuple[int, int] = (1280, 720)
    fps: float = 60
    max_fps: float = 1000
    even_size: bool = True


# On flat colours that stand still, B-frames and weighted prediction cost more time than they are worth.
_X264 = {"preset": "veryfast", "crf": "16", "x264-params": "bframes=0:weightp=0"}
VIDEO_FORMATS = {
    ".mp4": VideoFormat("libx264", _X264, {"movflags": "+faststart"}),
    ".webm": VideoFormat("libvpx-vp9", {"crf": "26", "deadline": "realtime", "cpu-used": "6", "row-mt": "1"}),
    # Browsers slow down a GIF whose delays are under 20 ms.
    ".gif": VideoFormat(
        "gif", file_options={"loop": "0"}, size=(800, 450), fps=25, max_fps=50, even_size=False
    ),
}
STILL = ".png"
