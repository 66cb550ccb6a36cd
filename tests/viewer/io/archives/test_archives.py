"""Reading compressed files and zip archives."""

import bz2
import gzip
import lzma
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import pytest

from tests.viewer.io.binary_helpers import ardupilot, bag_file, imu, npz, px4, xlsx, zipped
from tests.viewer.io.reading_helpers import (
    POSES,
    TIMES,
    UNRELATED_COLUMN,
    W,
    X,
    Y,
    Z,
    assert_motion,
    has_note,
    load_content,
    load_error_text,
    table_text,
    times_as_ticks,
)
from viewer.io import decompress
from viewer.io.archives import members

CSV = table_text("time (s),qw,qx,qy,qz", TIMES, W, X, Y, Z).encode()
CLOCK = times_as_ticks(10**9, 1_700_000_000 * 10**9), TIMES
SENSOR_LOGGER = {
    "__MACOSX/._Orientation.csv": b"\0\5\26\7",
    "Accelerometer.csv": table_text(
        "time,seconds_elapsed,z,y,x", *CLOCK, UNRELATED_COLUMN, UNRELATED_COLUMN, UNRELATED_COLUMN
    ),
    "Annotation.csv": "",
    "Camera/1700000000.jpg": b"\xff\xd8" + bytes(99),
    "GameOrientation.csv": table_text("time,seconds_elapsed,qz,qy,qx,qw", *CLOCK, -Z, -Y, -X, W),
    "Metadata.csv": "version,device name,recording time,platform\n3,Pixel,2023-11-14_22-13-20,android\n",
    "Orientation.csv": table_text("time,seconds_elapsed,qz,qy,qx,qw", *CLOCK, Z, Y, X, W),
}


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped({"a": data})]
)
def test_every_format_loads_from_every_archive_whatever_its_name(tmp_path, pack):
    contents = (
        CSV,
        px4(),
        ardupilot(),
        *(bag_file(tmp_path, kind, imu()).read_bytes() for kind in ("bag", "db3")),
    )
    for content, up in zip(contents, ("-z", "-z", "-z", "z", "z"), strict=True):
        assert_motion(scene := load_content(tmp_path, pack(content), "log.dat"))
        assert scene.up == up
        assert_motion(load_content(tmp_path, pack(content), invert=True), POSES.inv())


@pytest.mark.parametrize("suffix", ["gz", "zip", "xlsx", "npy", "bag", "mcap", "ulg", "bin"])
def test_csv_with_a_binary_suffix_is_read_as_csv(tmp_path, suffix):
    assert_motion(load_content(tmp_path, CSV, f"log.{suffix}"))


def test_suffix_before_gz_selects_the_reader(tmp_path):
    scene = load_content(tmp_path, gzip.compress(b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"), "a.obj.gz")
    assert scene.mesh.area == 0.5


def test_gzip_members_are_joined(tmp_path):
    assert_motion(load_content(tmp_path, gzip.compress(CSV[:50]) + gzip.compress(CSV[50:])))


def test_cut_off_gzip_is_read_up_to_its_last_complete_line(tmp_path):
    packer = zlib.compressobj(wbits=31)
    scene = load_content(tmp_path, packer.compress(CSV[:-12]) + packer.flush(zlib.Z_SYNC_FLUSH), "log.gz")
    assert_motion(scene, POSES[:3], TIMES[:3])
    assert has_note(scene, "log.gz is cut off")


def test_failed_checksum_or_cut_off_zip_is_refused(tmp_path):
    assert "damaged" in load_error_text(tmp_path, gzip.compress(CSV, 0).replace(b"0.02", b"0.03"))
    assert "damaged" in load_error_text(
        tmp_path, zipped({"a": CSV}, zipfile.ZIP_STORED).replace(b"0.02", b"0.03")
    )
    assert "cut off" in load_error_text(tmp_path, zipped({"a.csv": CSV})[:-30])


def test_damaged_member_is_skipped_with_a_note(tmp_path):
    data = zipped({"a": CSV, "b": CSV}, zipfile.ZIP_STORED).replace(b"0.02", b"0.03", 1)
    assert_motion(scene := load_content(tmp_path, data))
    assert has_note(scene, "Skipped", "damaged")


def test_sensor_logger_export_defaults_to_its_orientation_table(tmp_path):
    assert_motion(scene := load_content(tmp_path, data := zipped(SENSOR_LOGGER)))
    assert [each.name for each in scene.source_data.channels] == ["Orientation", "GameOrientation"]
    assert scene.up == "z"
    for name in ("GameOrientation", "gameorientation.csv"):
        assert_motion(load_content(tmp_path, data, channel=name), POSES.inv())
    assert "Accelerometer.csv" in load_error_text(tmp_path, data, channel="Accelerometer")


def test_note_names_the_only_table_with_a_rotation(tmp_path):
    data = zipped({f"walk/{name}": text for name, text in SENSOR_LOGGER.items() if "Game" not in name})
    assert has_note(load_content(tmp_path, data), "walk/Orientation.csv")
    for name in (None, "Orientation", "qw"):
        assert_motion(load_content(tmp_path, data, channel=name))


def test_members_with_the_same_name_are_selected_by_folder(tmp_path):
    data = zipped({"left/imu.csv": SENSOR_LOGGER["GameOrientation.csv"], "right/imu.csv": CSV})
    assert_motion(load_content(tmp_path, data, channel="right/imu.csv"))


def test_an_archive_with_no_rotation_lists_its_files(tmp_path):
    data = zipped({name: text for name, text in SENSOR_LOGGER.items() if "Orient" not in name})
    assert "Accelerometer.csv, Metadata.csv" in load_error_text(tmp_path, data)


def test_unpacked_size_limit_holds_across_nested_archives(tmp_path, monkeypatch):
    for module in (decompress, members):
        monkeypatch.setattr(module, "MAX_FILE_BYTES", 100_000)
    large = CSV + b"\n" * 200_000
    for data in (
        gzip.compress(large),
        zipped({"a.csv": large}),
        zipped({"a.gz": gzip.compress(large)}),
        zipped({f"{n}.csv": large[:60_000] for n in range(2)}),
        zipped({f"{n}.gz": gzip.compress(large[:60_000]) for n in range(2)}),
        npz(q=np.ones((9000, 4))),
        xlsx(a=[["x" * 30_000]] * 9),
    ):
        assert "limit of 100,000 bytes" in load_error_text(tmp_path, data)
    assert "Unpack it first" in load_error_text(tmp_path, zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2))
    data = CSV
    for _ in range(4):
        data = gzip.compress(data)
    assert "nested too deeply" in load_error_text(tmp_path, data)


def test_no_library_is_imported_for_a_format_that_is_not_read(tmp_path):
    (tmp_path / "a.zip").write_bytes(zipped({"a.csv": CSV, "b.bin": ardupilot()}))
    code = "import sys; from viewer.io.load import load; load(sys.argv[1]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code, tmp_path / "a.zip"], capture_output=True, check=True)
    assert not {"rosbags", "pyulog", "openpyxl", "pymavlink", "lz4"} & set(done.stdout.decode().split())
