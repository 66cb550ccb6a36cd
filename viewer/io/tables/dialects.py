"""Recognising the program that wrote a table, which gives defaults such as the up axis and the units."""

import re

import numpy as np

from rotation import quaternion
from viewer.arrays import Floats
from viewer.io.rounded_rotations import is_rotation
from viewer.io.tables.columns.by_name import ROTATION_ENTRIES, ColumnGroup
from viewer.io.tables.table import Dialect, Table
from viewer.notes import Note, Option
from viewer.options import Options

VICON = Dialect(up="z", name="a Vicon export")
MOTIVE = Dialect(up="y", name="an export of OptiTrack's Motive")
_TUM = Dialect(up="z", name="a TUM trajectory", quat_order="xyzw")
_EUROC = Dialect(up="z", name="a EuRoC trajectory", quat_order="wxyz")
_KITTI = Dialect(up="-y", name="a KITTI pose")
_DIALECT_BY_HEADER_PATTERN = {
    r"\btime_?[um]s\b|\bdesroll\b": Dialect(up="-z", may_use_centidegrees=True),  # ArduPilot
    r"^timestamp\b.*(?:\bq(?:_d)?[\[.]0|\broll_?(?:speed|body))": Dialect(up="-z", time_unit="us"),  # PX4
    r"\bsub frame\b": VICON,
    r"rigid body/|\bbone/": MOTIVE,
    r"\bq_rs_|\btx\b.*\bqw\b|(?:orientation|rotation)[./_]w\b": Dialect(up="z"),  # EuRoC, TUM, ROS
    r"transform_matrix": Dialect(up="z"),  # NeRF
    r"vicon|tcp|\bin (?:quaternion|roll)": Dialect(up="z"),  # Vicon, robot arms, tf_echo
    # Phone apps, Xsens, WitMotion
    r"seconds_elapsed|packet ?counter|motionquaternion|\bdirect \(|asx\(": Dialect(up="z"),
    r"\*sin\(|gravity\W?z.*orientation|rotation.vector|orientation z \(azimuth": Dialect(up="z"),  # Android
}
_HEADER_SEARCH_CHARS = 5000
_TUM_HEADER = re.compile(r"[^,]*,(?:[^,]*x,[^,]*y,[^,]*z,){2}[^,]*w")
"""A time, a position and a quaternion with its scalar last, whatever their names start with."""
_WINDOWS_TICKS = re.compile(r"(?:6[34]|1[2-4])\d{16}")
"""A recent date in ticks of 100 ns, which has nearly as many digits as one in nanoseconds."""

_ROS_STAMP_AND_FRAME = re.compile(r"\d{1,10},\d{1,9},[A-Za-z/][\w/]*,")
_ROS_ORIENTATION_COLUMN_BY_WIDTH = {
    7: 3,  # QuaternionStamped
    40: 3,  # Imu
    10: 6,  # PoseStamped
    46: 6,  # PoseWithCovarianceStamped
    11: 7,  # TransformStamped
    89: 7,  # Odometry
}

# What counts as a camera that moves over level ground with y vertical.
_MIN_PATH_SAMPLES = 10
_MAX_HEIGHT_PER_LENGTH = 0.25
"""The path's extent in y, as a fraction of its longer extent in x or z."""
_MIN_UPRIGHTNESS = 0.9
"""The cosine of the angle between the camera's y axis and the world's: about 26°."""
_UNIT_LENGTH_TOLERANCE = 0.1


def detect_dialect(table: Table) -> Dialect:
    """Recognise a table by its header, or by its width if it has none. An unknown one gets no defaults."""
    if table.known_dialect:
        return table.known_dialect
    if table.names:
        header = ",".join(table.names).lower()[:_HEADER_SEARCH_CHARS]
        for pattern, dialect in _DIALECT_BY_HEADER_PATTERN.items():
            if re.search(pattern, header):
                return dialect
        return _TUM if table.grid.delimiter is None and _TUM_HEADER.fullmatch(header) else Dialect()
    width = table.grid.width
    if width in (12, 13):  # a 3x4 matrix, perhaps after a time
        entries = table.sample_values([width - 12 + entry for entry in ROTATION_ENTRIES])
        return _KITTI if is_rotation(entries.reshape(-1, 3, 3)).any() else Dialect()
    if any(map(_WINDOWS_TICKS.fullmatch, table.sample_cells(0)[:1])):
        return Dialect()
    has_nanosecond_times = all(re.fullmatch(r"\d{18,19}", cell) for cell in table.sample_cells(0))
    if table.grid.delimiter == "," and width in (8, 17) and has_nanosecond_times:
        return _EUROC
    if width == 8 and not has_nanosecond_times:
        return _TUM
    return Dialect()


def ros_csv_names(sample: list[list[str]], width: int) -> list[str]:
    """Name the columns that ``ros2 topic echo --csv`` prints with no header. Return [] for other tables."""
    stamped_rows = [row for row in sample if _ROS_STAMP_AND_FRAME.match(",".join(row[:4]))]
    if width not in _ROS_ORIENTATION_COLUMN_BY_WIDTH or len(stamped_rows) <= len(sample) / 2:
        return []
    names = ["stamp.sec", "stamp.nanosec", "frame_id"]
    names += [f"column {number}" for number in range(4, width + 1)]
    first = _ROS_ORIENTATION_COLUMN_BY_WIDTH[width]
    names[first : first + 4] = (f"orientation.{axis}" for axis in "xyzw")
    if first == 7:  # a second frame comes before the position
        names[3] = "child_frame_id"
    return names


def detect_up_axis(table: Table, group: ColumnGroup, options: Options, notes: list[Note]) -> str | None:
    """Return the dialect's up axis, unless the table's positions show that y is down.

    Visual odometry writes TUM's layout and 4x4 matrices in the first camera's frame, where y is down.
    """
    dialect = detect_dialect(table)
    camera_path = _sample_camera_path(table, group, dialect)
    if options.up or camera_path is None or not _is_level_in_xz(*camera_path):
        return dialect.up
    reason = "The path is level in x and z, so y is taken as down, like a camera's; "
    notes.append(Note(reason, Option("up"), " changes that."))
    return "-y"


def _sample_camera_path(table: Table, group: ColumnGroup, dialect: Dialect) -> tuple[Floats, Floats] | None:
    """Return the sampled positions, and the yy entry of each rotation matrix, if the layout has both."""
    first = min(group.columns)
    is_tum = dialect == _TUM or [name.lower() for name in table.names[1:4]] == ["tx", "ty", "tz"]
    if is_tum and group.kind == "quaternion" and first == 4:
        values = table.sample_values([1, 2, 3, 7, 4, 5, 6])  # the position, then w, x, y, z
        lengths = np.linalg.norm(values[:, 3:], axis=1)
        values = values[np.abs(lengths - 1) < _UNIT_LENGTH_TOLERANCE]
        return values[:, :3], quaternion.to_matrix(values[:, 3:])[:, 1, 1]
    if not table.names and group.kind == "matrix" and table.grid.width - first == 16:
        values = table.sample_values([first + 3, first + 7, first + 11, first + 5])  # the position, then yy
        return values[:, :3], values[:, 3]
    return None


def _is_level_in_xz(positions: Floats, uprightness: Floats) -> bool:
    if len(positions) < _MIN_PATH_SAMPLES:
        return False
    x_extent, y_extent, z_extent = np.ptp(positions, axis=0)
    is_flat = y_extent < _MAX_HEIGHT_PER_LENGTH * max(x_extent, z_extent) and y_extent < z_extent / 2
    return bool(is_flat and uprightness.min() > _MIN_UPRIGHTNESS)
