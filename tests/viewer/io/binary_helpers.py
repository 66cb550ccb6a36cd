"""The motion of reading_helpers, written in each binary format: by its own library, or from its spec."""

import io
import struct
import zipfile
from functools import cache

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from tests.viewer.io.reading_helpers import PITCH, POSES, ROLL, YAW, ticks

WXYZ = POSES.as_quat(scalar_first=True)
EPOCH = 1_700_000_000 * 10**9
STAMPS = ticks(10**9, EPOCH)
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
    return struct.pack("<Hc", len(content), kind.encode()) + content


def ulog(topics, formats=()):
    """``topics`` maps (name, instance, field) to (microseconds, quaternions)."""
    data = b"ULog\x01\x12\x35\x01" + bytes(8) + ulog_record("B", bytes(40))
    own = (f"{name}:uint64_t timestamp;double[4] {field};uint8_t[4] _padding0;" for name, _, field in topics)
    data += b"".join(ulog_record("F", text.encode()) for text in dict.fromkeys((*own, *formats)))
    for number, ((name, instance, _), samples) in enumerate(topics.items()):
        data += ulog_record("A", struct.pack("<BH", instance, number) + name.encode())
        rows = zip(*samples, strict=True)
        data += b"".join(ulog_record("D", struct.pack("<HQ4d", number, time, *q)) for time, q in rows)
    return data


def px4(times=None, wxyz=WXYZ):
    return ulog({("vehicle_attitude", 0, "q"): (ticks(10**6, 20_000_000) if times is None else times, wxyz)})


class DataFlash:
    def __init__(self):
        self.data, self._types = bytearray(), {}
        self.declare("FMT", "BBnNZ", "Type,Length,Name,Format,Columns")

    def declare(self, name, codes, labels, units=None, multipliers=""):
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
        kind, layout = self._types[name]
        self.data += bytes([0xA3, 0x95, kind]) + layout.pack(*values)


def ardupilot():
    log = DataFlash().declare("ATT", "QccC", "TimeUS,Roll,Pitch,Yaw", "sddh", "FBBB")
    log.declare("XKQ", "QBdddd", "TimeUS,C,Q1,Q2,Q3,Q4", "s#????").declare("MSG", "QZ", "TimeUS,Message")
    for time, q, *degrees in zip(ticks(10**6, 5_000_000), WXYZ, ROLL, PITCH, YAW % 360, strict=True):
        log.add("MSG", time, b"\xa3\x95\x81 looks like the start of ATT")
        log.add("XKQ", time, 0, 1, 0, 0, 0)
        log.add("XKQ", time, 1, *q)
        log.add("ATT", time, *(round(100 * angle) for angle in degrees))
    return bytes(log.data)


@cache
def typestore(is_ros1):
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
    return {"stamp": {"sec": stamp // 10**9, "nanosec": stamp % 10**9}, "frame_id": frame}


def named(q):
    return dict(zip("wxyz", q, strict=True))


def imu(topic="/imu", stamps=STAMPS, wxyz=WXYZ, frame="", **fields):
    """Each is recorded a little after its stamp, and later each time."""
    recorded = [EPOCH + 10**8 * (n + 1) for n in range(len(wxyz))]
    return [
        (topic, "sensor_msgs/msg/Imu", at, {"header": header(stamp, frame), "orientation": named(q)} | fields)
        for at, stamp, q in zip(recorded, stamps, wxyz, strict=True)
    ]


def tf(frames, topic="/tf"):
    """``frames`` maps (parent, child) to quaternions."""

    def transforms(n):
        return [
            {
                "header": header(STAMPS[n], parent),
                "child_frame_id": child,
                "transform": {"rotation": named(q[n])},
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
    path = write_bag(folder, kind, *args, **kwargs)
    return path if kind == "bag" else next(path.glob(f"*.{kind}*"))


def zipped(members, compression=zipfile.ZIP_DEFLATED):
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
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(stream := io.BytesIO())
    return stream.getvalue()
