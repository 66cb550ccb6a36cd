"""What a table's look says about where it came from, and so about what it leaves unsaid."""

import re
from dataclasses import dataclass

from viewer.files.tracks.columns import Rotation
from viewer.files.tracks.layout import Table


@dataclass(frozen=True)
class Origin:
    up: str | None = None
    name: str | None = None
    """Set for a layout that is known without a header."""
    quat_order: str | None = None
    time_unit: str | None = None
    centidegrees: bool = False
    """Whether whole numbers beyond a turn are hundredths of a degree."""


_TUM = Origin("z", "a TUM trajectory", "xyzw")
_EUROC = Origin("z", "a EuRoC trajectory", "wxyz")
_KITTI = Origin("-y", "a KITTI pose")
_BY_HEADER = {
    r"\btime_?[um]s\b|\bdesroll\b": Origin("-z", centidegrees=True),  # ArduPilot
    r"^timestamp\b.*(?:\bq(?:_d)?\[0\]|\broll_?(?:speed|body))": Origin("-z", time_unit="us"),  # PX4
    r"\bq_rs_|\btx\b.*\bqw\b|(?:orientation|rotation)[./_]w\b": Origin("z"),  # EuRoC, TUM, ROS
    r"seconds_elapsed|packet ?counter|motionquaternion|\bdirect \(": Origin("z"),  # phones, Xsens
}


def origin_of(table: Table, rotation: Rotation) -> Origin:
    if table.names:
        header = ",".join(table.names).lower()[:5000]
        return next((origin for look, origin in _BY_HEADER.items() if re.search(look, header)), Origin())
    width = table.grid.width
    if rotation.kind == "matrix":
        return _KITTI if width in (12, 13) else Origin()
    in_nanoseconds = all(re.fullmatch(r"\d{18,19}", cell) for cell in table.cells(0))
    if table.grid.delimiter == "," and width in (8, 17) and in_nanoseconds:
        return _EUROC
    return _TUM if width == 8 and not in_nanoseconds else Origin()
