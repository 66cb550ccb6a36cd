"""MATLAB files, and the formats that are refused by name."""

import sys

import numpy as np
import pytest

from tests.viewer.io.packet_helpers import WXYZ, mat
from tests.viewer.io.reading_helpers import POSES, TIMES, assert_motion, load_content, load_error_text
from viewer.io import decompress

MATRICES = np.moveaxis(POSES.as_matrix(), 0, 2)


@pytest.mark.parametrize("is_compressed", [False, True])
@pytest.mark.parametrize(
    "variables",
    [
        {"rots": MATRICES, "ts": TIMES, "about": "text", "gain": 2.0, "z": np.array([1j, 2])},
        {"imu": {"t": TIMES[:, np.newaxis], "q_wxyz": WXYZ, "notes": np.array(["a", 1], object)}},
    ],
)
def test_arrays_and_struct_fields_are_read(tmp_path, variables, is_compressed):
    assert_motion(load_content(tmp_path, mat(is_compressed, **variables), "a.mat"))


def test_without_scipy_the_refusal_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy.io", None)
    assert "pip install scipy" in load_error_text(tmp_path, b"MATLAB 5.0 MAT-file", "a.mat")


def test_unknown_element_type_is_refused_before_scipy_sees_it(tmp_path):
    content = bytearray(mat(r=MATRICES))
    content[content.index(MATRICES.tobytes("F")) - 8] = 200
    assert "unknown type" in load_error_text(tmp_path, bytes(content), "a.mat")


def test_unpacked_size_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(decompress, "MAX_FILE_BYTES", 5000)
    assert "unpacked" in load_error_text(tmp_path, mat(True, zeros=np.zeros(1000)), "a.mat")


@pytest.mark.parametrize(
    ("name", "start", "words"),
    [
        ("log", b"PAR1\x15\x04", "Parquet is not read"),
        ("log", b"\x89HDF\r\n\x1a\n", "HDF5 is not read"),
        ("log.mat", b"MATLAB 7.3 MAT-file", "save -v7"),
        ("walk", b"Kaydara FBX Binary  \0", "FBX is not read"),
        ("walk.txt", b"; FBX 7.4.0 project file", "FBX is not read"),
        ("gait.C3D", b"\x02P", "C3D is not read"),
    ],
)
def test_unread_format_is_refused_by_name(tmp_path, name, start, words):
    assert words in load_error_text(tmp_path, start + bytes(600), name)


def test_damaged_npy_header_quotes_no_python_object(tmp_path):
    header = b"{'descr': '<f8', 'fortran_order': Fals, 'shape': (1, 4)}\n"
    content = b"\x93NUMPY\x01\0" + bytes([len(header), 0]) + header + bytes(32)
    assert "(it cannot be parsed)" in load_error_text(tmp_path, content, "a.npy")
