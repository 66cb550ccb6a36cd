"""Fuzz tests: given a damaged file, every reader returns a valid scene or raises InputError.

GIMBAL_LAB_MUTATIONS sets how many mutations are tried for each seed file. They are the same on every run.
"""

import base64
import faulthandler
import json
import os
import re
import struct
import warnings
from pathlib import Path
from random import Random

import numpy as np
import pytest

from viewer.errors import InputError
from viewer.io.load import load
from viewer.options import Options

MUTATIONS = int(os.environ.get("GIMBAL_LAB_MUTATIONS", "60"))
HANG_SECONDS = 120
EDGE_CASE_TOKENS = [
    *b"0 -1 1 2 3 255 65536 4294967295 1e308 -1e308 1e-320 1e999 nan inf -0 0.5 1,5".split(),
    *b'null true [] {} ""'.split(),
    *b'[ ] { } " , ; # / = : . - % \\ 2024-13-01 9999-12-31T23:59:59-23:59 0001-01-01 23:59'.split(),
    *(b"", b" ", b"\t", b"\n", b"\r", b"\0", b"\xff\xfe", b"9" * 25, b"9" * 5000, "²٣°−".encode()),
]
OPTION_SETS = [
    *[Options()] * 8,
    Options(units="rad", quat_order="xyzw", time_unit="ns"),
    Options(convention="extrinsic-zxz", key_every=0.5),
    Options(columns="time=1,vx=2,vy=-3,vz=4", invert=True),
    Options(columns="qw=derived,qx=2,qy=3,qz=4"),
    Options(rate=1e-320),
    Options(rate=1e300, channel="a"),
]
CORNERS = [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 1]


def gltf_parts():
    """Return the buffer and the JSON document of a small skinned, animated glTF model."""
    arrays = [
        (np.array(CORNERS, "<f4"), 5126, "VEC3", 4),
        (np.array([0, 1, 2, 0, 2, 3], "<u2"), 5123, "SCALAR", 6),
        (np.array([0, 2], "<f4"), 5126, "SCALAR", 2),
        (np.array([0, 0, 0, 32767, 0, 0, 32767, 0], "<i2"), 5122, "VEC4", 2),
        (np.zeros(16, "u1"), 5121, "VEC4", 4),
        (np.full(16, 0.25, "<f4"), 5126, "VEC4", 4),
        (np.eye(4, dtype="<f4"), 5126, "MAT4", 1),
    ]
    data, views, accessors = b"", [], []
    for array, component, kind, count in arrays:
        accessors.append({"bufferView": len(views), "componentType": component, "type": kind, "count": count})
        views.append({"buffer": 0, "byteOffset": len(data), "byteLength": array.nbytes})
        data += array.tobytes()
    views[0]["byteStride"] = 12
    accessors[3]["normalized"] = True
    places = {"bufferView": 1, "componentType": 5123}
    accessors[0]["sparse"] = {"count": 1, "indices": places, "values": {"bufferView": 5}}
    attributes = {"POSITION": 0, "JOINTS_0": 4, "WEIGHTS_0": 5, "COLOR_0": 5}
    channel = {"sampler": 0, "target": {"node": 1, "path": "rotation"}}
    return data, {
        "asset": {"version": "2.0"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [
            {"children": [1], "mesh": 0, "skin": 0, "matrix": np.eye(4).ravel().tolist()},
            {"name": "a", "mesh": 0, "rotation": [0, 0, 1, 0], "scale": [1, 2, 3], "translation": [1, 0, 0]},
        ],
        "skins": [{"joints": [1], "inverseBindMatrices": 6}],
        "meshes": [{"primitives": [{"attributes": attributes, "indices": 1, "material": 0, "mode": 4}]}],
        "materials": [{"pbrMetallicRoughness": {"baseColorFactor": [1, 0.5, 0, 1]}}],
        "animations": [{"channels": [channel], "samplers": [{"input": 2, "output": 3}]}],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"byteLength": len(data)}],
    }


def gltf():
    data, document = gltf_parts()
    document["buffers"][0]["uri"] = "data:;base64," + base64.b64encode(data).decode()
    return json.dumps(document, indent=0)


def glb():
    data, document = gltf_parts()
    text = json.dumps(document).encode()
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(data), b"BIN") + data
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


def ply_header(form):
    vertex = "".join(f"property float {axis}\n" for axis in "xyz")
    colors = "".join(f"property uchar {color}\n" for color in ("red", "green", "blue"))
    face = f"property list uchar int vertex_indices\n{colors}"
    return f"ply\nformat {form} 1.0\nelement vertex 4\n{vertex}element face 2\n{face}end_header\n"


SEEDS = {
    "scene.toml": Path(__file__).parent.joinpath("scene_file/format_1.toml").read_bytes(),
    "quaternions.toml": "[[key]]\ntime = 0\nwxyz = [1, 0, 0, 0]\n[[key]]\ntime = 1.5\n"
    "axis = [1, 0, 0]\nangle = 9\n",
    "px4.csv": "timestamp,rollspeed,q[0],q[1],q[2],q[3]\n1000,1,1,0,0,0\n5000,2,0.6,0.8,0,0\n"
    "9000,3,0,0,1,0\n",
    "angles.csv": 'Log\nZeit;"Roll";Pitch;Yaw\nms;deg;deg;deg\n1.000;10,5;20;30\n2.000;11,5;21;31\n'
    "3.000;1;2;3",
    "dates.csv": "Date,roll,pitch,yaw\n01/02/2024 11:59:59.5 PM,10,20,30\n02/02/2024 12:00:01 AM,40,50,60\n",
    "iso.csv": "time,roll,pitch,yaw\n2024-01-02T10:00:00Z,10,20,30\n2024-01-02 11:00:01+01:00,40,50,60\n",
    "ros.csv": "stamp.sec,stamp.nanosec,q.x,q.y,q.z,q.w\n1700000000,900,0,0,0,1\n1700000001,5,0,0,1,0\n",
    "euroc.csv": "1403636579763555584,1,2,3,1,0,0,0\n1403636579768555584,1,2,3,0,1,0,0\n",
    "own.csv": "time (s),qw,qx,qy,qz,yaw (deg),pitch (deg),roll (deg)\n0,1,0,0,0,0,0,0\n1,1,0,0,0,720,0,0\n",
    "tum.txt": "# timestamp tx ty tz qx qy qz qw\n1305031098.66 1 2 3 0 0 0 1\n"
    "1305031098.67 1 2 3 0.6 0 0 0.8\n",
    "kitti.txt": "1 0 0 5 0 1 0 6 0 0 1 7\n0 -1 0 5 1 0 0 6 0 0 1 7\n1 0 0 5 0 0 -1 6 0 1 0 7\n",
    "xsens.txt": "// Update Rate: 40.0Hz\nCounter\tQuat_q0\tQuat_q1\tQuat_q2\tQuat_q3\n"
    "1\t1\t0\t0\t0\n2\t0\t1\t0\t0\n",
    "ardupilot.log": "FMT, 1, 9, ATT, Qccc, TimeUS,Roll,Pitch,Yaw\nATT, 10, 1, 2, 30\nGPS, 1\n"
    "ATT, 20, 4, 5, 60\n",
    "banner.log": "Copter V3\nFMT, 1, 9, XKQ, QBffff, TimeUS,C,Q1,Q2,Q3,Q4\n"
    + "".join(f"XKQ, {n}0000, {n % 2}, 1, 0, 0, 0\n" for n in range(1, 5)),
    "euler.a": "stk.v.11.0\nBEGIN Attitude\nNumberOfAttitudePoints 2\nSequence 313\nTimeFormat UTCG\n"
    "AttitudeTimeEulerAngles\n1 Jan 2003 00:00:00.0 1 2 3\n1 Jan 2003 00:00:10.5 4 5 6\nEND Attitude\n",
    "dcm.a": "BEGIN Attitude\nAttitudeTimeDCM\n0 1 0 0 0 1 0 0 0 1\n9 0 1 0 -1 0 0 0 0 1\n",
    "images.txt": "1 1 0 0 0 1 2 3 1 a/2.jpg\n1.5 2.5 -1\n2 0.6 0.8 0 0 1 2 3 1 a/1.jpg\n\n",
    "serial.txt": "ready\n[50 ms] Yaw: 20.0 Pitch: 1.5 Roll: -2\n[70 ms] Yaw: 21.0 Pitch: 2.5 Roll: -3\n",
    "monitor.txt": "10:00:00.100 -> q0 = 1 qx = 0 qy = 0 qz = 0\n10:00:00.110 -> Yaw, Pitch, Roll:\n"
    "10:00:00.110 -> 0, 0, 0\n10:00:00.200 -> q0 = 0 qx = 1 qy = 0 qz = 0\n10:00:00.210 -> ypr 0 0 180\n",
    "fixed.txt": "quat> w: 16384 x: 0 y: 0 z: 0\nquat> w: 0 x: 49152 y: 0 z: 0\n",
    "echo.yaml": "".join(
        f"transforms:\n- header:\n    stamp:\n      sec: {n}\n      nanosec: 5\n  child_frame_id: a\n"
        "  rotation:\n    x: 0\n    y: 0\n    z: 0\n    w: 1\n  list:\n  - 1\n---\n"
        for n in (1, 2)
    ),
    "stacked.csv": "Rate,9 Hz\n\n,,Wand,,,\n,,Rotation,,,\nFrame,Time,X,Y,Z,W\n0,0,0,0,0,1\n1,0.5,0,0,1,0\n",
    "phone.csv": "t,grav.x,grav.y,grav.z,orientation.x,orientation.y,orientation.z\n"
    "0,2.0088,-0.4741,9.5904,22.5,2.77,11.83\n1,1.92,-2.942,9.174,25,17.5,11.8\n",
    "arm.csv": "t TCP_pose_0 TCP_pose_1 TCP_pose_2 TCP_pose_3 TCP_pose_4 TCP_pose_5\n"
    "0 1 2 3 0.1 0.2 3\n1 1 2 3 0.2 0.2 3\n",
    "cells.csv": "id,t,roll,pitch,yaw,q0,q1,q2,q3\n"
    + "".join(f"{'ab'[n % 2]},{n}0 ms,0 deg,0°,{n}rad,1,0,0,0\n" for n in range(4)),
    "frames.json": json.dumps(
        {"frames": [{"time": n, "file": "a.png", "transform_matrix": np.eye(4).tolist()} for n in range(3)]}
    ),
    "records.jsonl": "".join(
        json.dumps({"stamp": f"2024-03-05T09:15:0{n}Z", "imu": {"ypr": [n, 20, 30]}}) + "\n" for n in range(4)
    ),
    "qualisys.tsv": "FREQUENCY\t200\nBODY_NAMES\tCup\tTray\n"
    + ("1 2 3 0 0 0 0.4 1 0 0 0 1 0 0 0 1  ".replace(" ", "\t") * 2 + "\n") * 3,
    "bracketed.txt": "w1.00wa0.00ab0.00bc0.00c\nw0.60wa-0.80ab0.00bc0.00c\n",
    "walk.bvh": "HIERARCHY\nROOT a\n{\nOFFSET 0 0 0\n"
    "CHANNELS 4 Xposition Zrotation Xrotation Yrotation\nJOINT b\n{\n"
    "CHANNELS 1 Xrotation\n}\n}\nMOTION\nFrames: 2\nFrame Time: 0.5\n1 2 3 4 5\n6 7 8 9 10\n",
    "text.gltf": gltf(),
    "binary.glb": glb(),
    "faces.obj": "mtllib a.mtl\nusemtl a\nv 0 0 0 1 0 0\nv 2 0 0\nv 1 1 0\nv 2 2 0\nv 0 2 1\nvn 0 0 1\n"
    "f 1//1 2//1 3//1 4//1 5//1\nf -1 -2 -3\n",
    "text.stl": "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\n"
    "endfacet\nendsolid a\n",
    "binary.stl": bytes(80) + struct.pack("<I", 2) + struct.pack("<12fH", *CORNERS, 0) * 2,
    "text.ply": ply_header("ascii") + "0 0 0\n1 0 0\n1 1 0\n0 1 1\n4 0 1 2 3 9 9 9\n3 0 1 2 9 9 9\n",
    "binary.ply": ply_header("binary_big_endian").encode()
    + struct.pack(">12fB4i3BB3i3B", *CORNERS, 4, 0, 1, 2, 3, 9, 9, 9, 3, 0, 1, 2, 9, 9, 9),
}


def mutate_text(data, random):
    """Return ``data`` with a few numbers, words, lines or bytes replaced, repeated or cut off."""
    for _ in range(random.choice([1, 1, 1, 2, 3, 6])):
        pattern = random.choice([rb"-?[\d.]+", rb"-?[\d.]+", rb"\w+", rb"[^\n]*\n", rb"(?s).", rb"(?s)...."])
        spans = [found.span() for found in re.finditer(pattern, data)] or [(0, 0)]
        (start, end), (other_start, other_end) = random.choice(spans), random.choice(spans)
        piece, rest = data[start:end], data[end:]
        data = data[:start] + random.choice(
            [
                *[random.choice(EDGE_CASE_TOKENS) + rest] * 4,
                random.choice(EDGE_CASE_TOKENS) + piece + rest,
                data[other_start:other_end] + rest,
                random.randbytes(len(piece)) + rest,
                piece * random.choice([0, 2, 50]) + rest,
                piece,
            ]
        )
    return data


def assert_valid_scene(scene):
    """Assert that the track and the mesh are finite and consistent."""
    track, mesh = scene.track, scene.mesh
    assert track.times[0] == 0 and (np.diff(track.times) > 0).all()
    assert np.isfinite(track.angles).all() and np.allclose(np.linalg.norm(track.wxyz, axis=1), 1)
    assert np.isfinite([*mesh.center, *mesh.extents, mesh.area]).all()
    assert ((mesh.triangles >= 0) & (mesh.triangles < len(mesh.vertices))).all()
    assert mesh.colors is None or mesh.colors.shape == mesh.vertices.shape


@pytest.mark.parametrize("name", SEEDS)
def test_mutated_file_loads_or_raises_input_error(tmp_path, name):
    seed = SEEDS[name].encode() if isinstance(SEEDS[name], str) else SEEDS[name]
    (tmp_path / "a.mtl").write_text("newmtl a\nKd 1 0 0\n")
    (path := tmp_path / name).write_bytes(seed)
    assert_valid_scene(load(str(path)))
    for number in range(MUTATIONS):
        random = Random(f"{name} {number}")
        path.write_bytes(data := mutate_text(seed, random))
        options = random.choice(OPTION_SETS)
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        try:
            with warnings.catch_warnings(action="error"):
                assert_valid_scene(load(str(path), options))
        except InputError as error:
            assert str(tmp_path) in str(error)
        except Exception as error:
            error.add_note(f"Mutation {number}, with {options}: {data[:2000]!r}")
            raise
        finally:
            faulthandler.cancel_dump_traceback_later()
