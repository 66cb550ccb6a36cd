"""Writers that put the reference motion of reading_helpers into each binary format.

Each uses the format's own library, or follows its specification.
"""

import io
import struct
import zipfile
from functools import cache

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from tests.viewer.io.reading_helpers import PITCH, POSES, ROLL, YAW, times_as_ticks

WXYZ = POSES.as_quat(scalar_first=True)
EPOCH = 1_700_000_000 * 10**9
STAMPS = times_as_ticks(10**9, EPOCH)
CUSTOM_TYPES = {
    "tf2_msgs/msg/TFMessage": "geometry_msgs/TransformStamped[] transforms",
    "px4_msgs/msg/VehicleAttitude": "uint64 timestamp\nfloat32[4] q\nfloat32[4] delta_q_reset",
    "gazebo_msgs/msg/ModelStates": "string[] name\ngeometry_msgs/Pose[] pose",
    "dog_msgs/msg/State": "float64[4] quaternion",
    "ins_msgs/msg/Flat": "float64 qx\nfloat64 qy\nfloat64 qz\nfloat64 qw",
    "ins_msgs/msg/Angles": "std_msgs/Header header\nfloat64 roll\nfloat64 pitch\nfloat64 yaw",
    "rig_msgs/msg/Pair": "std_msgs/Header header\ngeometry_msgs/Quaternion left\ngeometry_msgs/Pose right",
}


def ulog_record(kind, content):
    """Return one ULog message of the type with the letter ``kind``."""
    return struct.pack("<Hc", len(content), kind.encode()) + content


def ulog(topics, formats=()):
    """Return a ULog file. ``topics`` maps (name, instance, field) to (microseconds, quaternions)."""
    data = b"ULog\x01\x12\x35\x01" + bytes(8) + ulog_record("B", bytes(40))
    own = (f"{name}:uint64_t timestamp;double[4] {field};uint8_t[4] _padding0;" for name, _, field in topics)
    data += b"".join(ulog_record("F", text.encode()) for text in dict.fromkeys((*own, *formats)))
    for number, ((name, instance, _), samples) in enumerate(topics.items()):
        data += ulog_record("A", struct.pack("<BH", instance, number) + name.encode())
        rows = zip(*samples, strict=True)
        data += b"".join(ulog_record("D", struct.pack("<HQ4d", number, time, *q)) for time, q in rows)
    return data


def px4(times=None, wxyz=WXYZ):
    """Return a ULog file with one vehicle_attitude topic."""
    return ulog(
        {("vehicle_attitude", 0, "q"): (times_as_ticks(10**6, 20_000_000) if times is None else times, wxyz)}
    )


class DataFlash:
    """A builder of ArduPilot binary logs. The bytes accumulate in ``data``."""

    def __init__(self):
        self.data, self._types = bytearray(), {}
        self.declare("FMT", "BBnNZ", "Type,Length,Name,Format,Columns")

    def declare(self, name, codes, labels, units=None, multipliers=""):
        """Append the FMT message for a new type, and its FMTU message if ``units`` is given."""
        letters = {"n": "4s", "N": "16s", "Z": "64s", "c": "h", "C": "H"}
        layout = struct.Struct("<" + "".join(letters.get(code, code) for code in codes))
        kind, _ = self._types[name] = 128 + len(self._types), layout
        self.add("FMT", kind, layout.size + 3, name.encode(), codes.encode(), labels.encode())
        if units:
            if "FMTU" not in self._types:
                self.declare("FMTU", "QBNN", "TimeUS,FmtType,UnitIds,MultIds")
            self.add("FMTU", 0, kind, units.encode(), multipliers.encode())
        return self

    def add(self, name, *values):
        """Append one message of a declared type."""
        kind, layout = self._types[name]
        self.data += bytes([0xA3, 0x95, kind]) + layout.pack(*values)


def ardupilot():
    """Return an ArduPilot binary log with ATT, two XKQ cores, and text that imitates a message header."""
    log = DataFlash().declare("ATT", "QccC", "TimeUS,Roll,Pitch,Yaw", "sddh", "FBBB")
    log.declare("XKQ", "QBdddd", "TimeUS,C,Q1,Q2,Q3,Q4", "s#????").declare("MSG", "QZ", "TimeUS,Message")
    for time, q, *degrees in zip(times_as_ticks(10**6, 5_000_000), WXYZ, ROLL, PITCH, YAW % 360, strict=True):
        log.add("MSG", time, b"\xa3\x95\x81 looks like the start of ATT")
        log.add("XKQ", time, 0, 1, 0, 0, 0)
        log.add("XKQ", time, 1, *q)
        log.add("ATT", time, *(round(100 * angle) for angle in degrees))
    return bytes(log.data)


@cache
def typestore(is_ros1):
    """Return the standard ROS 1 or ROS 2 message types, with ``CUSTOM_TYPES`` added."""
    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
    for name, text in CUSTOM_TYPES.items():
        store.register(get_types_from_msg(text, name))
    return store


def ros_value(store, node, detail, given):
    """Build a message from nested dictionaries, with zeros for all that they leave out."""
    if node == Nodetype.NAME:
        fields, given = store.fielddefs[detail][1], given or {}
        return store.types[detail](*(ros_value(store, *kind, given.get(name)) for name, kind in fields))
    if node == Nodetype.BASE:
        return given or ("" if detail[0] == "string" else 0)
    element, count = detail
    if element[0] == Nodetype.BASE and element[1][0] != "string":
        return np.array([0] * count if given is None else given, element[1][0])
    return [ros_value(store, *element, each) for each in given or ()]


def header(stamp, frame=""):
    """Return the fields of a std_msgs/Header, for a stamp in nanoseconds."""
    return {"stamp": {"sec": stamp // 10**9, "nanosec": stamp % 10**9}, "frame_id": frame}


def quaternion_fields(q):
    """Return a wxyz quaternion as the fields of a geometry_msgs/Quaternion."""
    return dict(zip("wxyz", q, strict=True))


def imu(topic="/imu", stamps=STAMPS, wxyz=WXYZ, frame="", **fields):
    """Return sensor_msgs/Imu messages for ``write_bag``. Each is recorded later than its stamp."""
    recorded = [EPOCH + 10**8 * (n + 1) for n in range(len(wxyz))]
    return [
        (
            topic,
            "sensor_msgs/msg/Imu",
            at,
            {"header": header(stamp, frame), "orientation": quaternion_fields(q)} | fields,
        )
        for at, stamp, q in zip(recorded, stamps, wxyz, strict=True)
    ]


def tf(frames, topic="/tf"):
    """Return tf messages for ``write_bag``. ``frames`` maps (parent, child) to quaternions."""

    def transforms(n):
        return [
            {
                "header": header(STAMPS[n], parent),
                "child_frame_id": child,
                "transform": {"rotation": quaternion_fields(q[n])},
            }
            for (parent, child), q in frames.items()
            if n < len(q)
        ]

    return [(topic, "tf2_msgs/msg/TFMessage", STAMPS[n], {"transforms": transforms(n)}) for n in range(4)]


def write_bag(folder, kind, messages, compression=None, chunk_size=None):
    """Write (topic, type, time, fields) as bag, db3 or mcap. Return the ROS 1 file, or the ROS 2 folder."""
    store, path = typestore(kind == "bag"), folder / ("run.bag" if kind == "bag" else "run")
    if kind == "bag":
        writer, serialize = rosbag1.Writer(path), store.serialize_ros1
        writer.chunk_threshold = chunk_size or writer.chunk_threshold
        if compression:
            writer.set_compression(writer.CompressionFormat[compression])
    else:
        plugin = rosbag2.StoragePlugin["MCAP" if kind == "mcap" else "SQLITE3"]
        writer, serialize = rosbag2.Writer(path, version=9, storage_plugin=plugin), store.serialize_cdr
        if compression:
            writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    connections = {}
    with writer:
        for topic, name, time, fields in messages:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, name, typestore=store)
            writer.write(
                connections[topic], time, serialize(ros_value(store, Nodetype.NAME, name, fields), name)
            )
    return path


def bag_file(folder, kind, *args, **kwargs):
    """Like ``write_bag``, but return the storage file even for ROS 2."""
    path = write_bag(folder, kind, *args, **kwargs)
    return path if kind == "bag" else next(path.glob(f"*.{kind}*"))


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    """Return a zip archive of a mapping from file name to content."""
    with zipfile.ZipFile(stream := io.BytesIO(), "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, compression)
    return stream.getvalue()


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def npz(*unnamed, **arrays):
    np.savez_compressed(stream := io.BytesIO(), *unnamed, **arrays)
    return stream.getvalue()


def xlsx(**sheets):
    """Return a workbook with one sheet of rows for each keyword."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(stream := io.BytesIO())
    return stream.getvalue()
