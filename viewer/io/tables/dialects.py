"""What a table's look says about where it came from, and so about what it leaves unsaid."""

import re

import numpy as np

from rotation import quaternion
from viewer.io.tables.columns.by_name import ColumnGroup
from viewer.io.tables.table import Dialect, Table
from viewer.notes import Note
from viewer.options import Options

VICON = Dialect("z", "a Vicon export")
_TUM = Dialect("z", "a TUM trajectory", "xyzw")
_EUROC = Dialect("z", "a EuRoC trajectory", "wxyz")
_KITTI = Dialect("-y", "a KITTI pose")
_BY_HEADER = {
    r"\btime_?[um]s\b|\bdesroll\b": Dialect("-z", centidegrees=True),  # ArduPilot
    r"^timestamp\b.*(?:\bq(?:_d)?[\[.]0|\broll_?(?:speed|body))": Dialect("-z", time_unit="us"),  # PX4
    r"\bsub frame\b": VICON,
    r"rigid body/|\bbone/": Dialect("y"),  # OptiTrack's Motive
    r"\bq_rs_|\btx\b.*\bqw\b|(?:orientation|rotation)[./_]w\b": Dialect("z"),  # EuRoC, TUM, ROS
    r"vicon|tcp|\bin (?:quaternion|roll)": Dialect("z"),  # Vicon, robot arms, tf_echo
    r"seconds_elapsed|packet ?counter|motionquaternion|\bdirect \(|asx\(": Dialect("z"),  # and WitMotion
    r"\*sin\(|gravity\W?z.*orientation|rotation.vector|orientation z \(azimuth": Dialect("z"),  # Android
}
_STAMP_AND_FRAME = re.compile(r"\d{1,10},\d{1,9},[A-Za-z/][\w/]*,")
_ROS_ORIENTATION = {7: 3, 40: 3, 10: 6, 46: 6, 11: 7, 89: 7}
"""Its first column by a message's width: a stamped quaternion, Imu, two poses, a transform, Odometry."""


def dialect_of(table: Table) -> Dialect:
    if table.known_dialect:
        return table.known_dialect
    if table.names:
        header = ",".join(table.names).lower()[:5000]
        return next((dialect for look, dialect in _BY_HEADER.items() if re.search(look, header)), Dialect())
    width = table.grid.width
    if width in (12, 13):
        return _KITTI
    in_nanoseconds = all(re.fullmatch(r"\d{18,19}", cell) for cell in table.cells(0))
    if table.grid.delimiter == "," and width in (8, 17) and in_nanoseconds:
        return _EUROC
    return _TUM if width == 8 and not in_nanoseconds else Dialect()


def ros_csv_names(sample: list[list[str]], width: int) -> list[str]:
    """Name the columns that ``ros2 topic echo --csv`` prints with no header, or return none."""
    stamped = sum(bool(_STAMP_AND_FRAME.match(",".join(row[:4]))) for row in sample)
    if width not in _ROS_ORIENTATION or 2 * stamped <= len(sample):
        return []
    names = ["stamp.sec", "stamp.nanosec", "frame_id", *(f"column {n}" for n in range(4, width + 1))]
    first = _ROS_ORIENTATION[width]
    names[first : first + 4] = (f"orientation.{axis}" for axis in "xyzw")
    if first == 7:
        names[3] = "child_frame_id"
    return names


def up_axis(table: Table, group: ColumnGroup, options: Options, notes: list[Note]) -> str | None:
    """Visual odometry writes TUM's layout and 4x4 matrices in the first camera's frame, where y is down."""
    dialect, first = dialect_of(table), min(group.columns)
    is_tum = dialect == _TUM or [name.lower() for name in table.names[1:4]] == ["tx", "ty", "tz"]
    if is_tum and group.kind == "quaternion" and first == 4:
        values = table.preview([1, 2, 3, 7, 4, 5, 6])
        values = values[np.abs(np.linalg.norm(values[:, 3:], axis=1) - 1) < 0.1]
        level = quaternion.to_matrix(values[:, 3:])[:, 1, 1]
    elif not table.names and group.kind == "matrix" and table.grid.width - first == 16:
        values = table.preview([first + 3, first + 7, first + 11, first + 5])
        level = values[:, 3]
    else:
        return dialect.up
    if len(values) < 10 or options.up:
        return dialect.up
    x, y, z = np.ptp(values[:, :3], axis=0)
    if y < 0.25 * max(x, z) and y < z / 2 and level.min() > 0.9:
        notes.append(
            Note("The path is level in x and z, so y is taken as down, like a camera's; --up changes that.")
        )
        return "-y"
    return dialect.up
