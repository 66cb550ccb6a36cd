"""Fuzz tests: given a damaged file, every binary reader returns valid channels or raises InputError."""

import faulthandler
import gzip
import io
import struct
import warnings
import zipfile
from contextlib import suppress
from random import Random

import numpy as np
import pytest

from tests.viewer.io import binary_helpers as writers
from tests.viewer.io.packet_helpers import mat, mavlink_packets, mpu6050_packets, tlog
from tests.viewer.io.reading_helpers import TIMES
from tests.viewer.io.test_mutations import (
    HANG_SECONDS,
    MUTATIONS,
    OPTION_SETS,
    assert_valid_scene,
    mutate_text,
)
from tests.viewer.io.test_mutations import SEEDS as TEXT_SEEDS
from viewer.errors import InputError
from viewer.io import readers
from viewer.io.load import load

CSV = b"time,qw,qx,qy,qz\n0,1,0,0,0\n1,0.6,0.8,0,0\n"
MESSAGES = [*writers.imu(), *writers.tf({("odom", "base_link"): writers.WXYZ})]
RECORDS = np.array(list(zip(TIMES, writers.WXYZ, strict=True)), [("t", "f8"), ("q_wxyz", "f4", 4)])
SEEDS = {
    "px4.ulg": lambda _: writers.px4(),
    "ardupilot.bin": lambda _: writers.ardupilot(),
    "flight.tlog": lambda _: tlog(mavlink_packets(1) + mavlink_packets(2, component=154)),
    "mpu6050.bin": lambda _: b"".join(mpu6050_packets()),
    "plain.mat": lambda _: mat(
        t=TIMES, imu={"wxyz": writers.WXYZ, "name": "a"}, cell=np.array([1, "b"], object)
    ),
    "compressed.mat": lambda _: mat(True, t=TIMES, wxyz=writers.WXYZ),
    "plain.bag": lambda folder: writers.bag_file(folder, "bag", MESSAGES, chunk_size=3000).read_bytes(),
    "lz4.bag": lambda folder: writers.bag_file(folder, "bag", MESSAGES, "LZ4").read_bytes(),
    "ros2.db3": lambda folder: writers.bag_file(folder, "db3", MESSAGES).read_bytes(),
    "ros2.mcap": lambda folder: writers.bag_file(folder, "mcap", MESSAGES).read_bytes(),
    "table.gz": lambda _: gzip.compress(CSV, mtime=0),
    "tables.zip": lambda _: writers.zipped({"a.csv": CSV, "b/c.csv": CSV}),
    "book.xlsx": lambda _: writers.xlsx(
        a=[["t", "qw", "qx", "qy", "qz"], *np.c_[TIMES, writers.WXYZ].tolist()]
    ),
    "matrices.npy": lambda _: writers.npy(np.tile(np.eye(3), (5, 2, 1, 1))),
    "records.npy": lambda _: writers.npy(RECORDS),
    "arrays.npz": lambda _: writers.npz(t=TIMES, wxyz=writers.WXYZ, pos=np.ones((4, 3)), a=TIMES, b=TIMES),
}
EDGE_CASE_NUMBERS = [
    *(struct.pack("<I", number) for number in (0, 1, 255, 65535, 2**31 - 1, 2**32 - 1)),
    *(struct.pack("<Q", number) for number in (0, 2**40, 2**63 - 1, 2**63, 2**64 - 1)),
    *(struct.pack("<d", number) for number in (np.nan, np.inf, 1e308, 5e-324)),
]


def mutate_binary(data, random):
    """Return ``data`` with a few bytes overwritten or inserted, and sometimes cut off."""
    if data.startswith(b"PK") and random.random() < 0.7:  # or the checksum would catch nearly all
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = random.choice([name for name in members if not name.startswith(("docProps", "xl/theme"))])
        return writers.zipped(members | {name: mutate_binary(members[name], random)})
    if len(data) < 3000 and random.random() < 0.3:
        return mutate_text(data, random)
    changed, filled = bytearray(data), np.flatnonzero(~np.isin(np.frombuffer(data, np.uint8), (0, 32)))
    for _ in range(random.choice([1, 1, 2, 5])):
        at = random.choice(filled)  # and not in the padding that is most of a small bag
        piece = random.choice([random.choice(EDGE_CASE_NUMBERS), random.randbytes(1), random.randbytes(1)])
        changed[at : at + len(piece) * (random.random() < 0.9)] = piece
    return bytes(changed[: random.choice(filled)] if random.random() < 0.2 else changed)


def test_every_reader_has_a_seed_file():
    suffixes = {name[name.index(".") :] for name in (*SEEDS, *TEXT_SEEDS)}
    assert all(suffixes & set(reader.suffixes) for reader in readers.READERS if not reader.refusal)


@pytest.mark.parametrize("name", SEEDS)
def test_mutated_binary_file_loads_or_raises_input_error(tmp_path, capsys, name):
    (path := tmp_path / name).write_bytes(seed := SEEDS[name](tmp_path))
    assert_valid_scene(load(str(path)))
    for number in range(MUTATIONS):
        random = Random(f"{name} {number}")
        path.write_bytes(mutate_binary(seed, random))
        options = random.choice(OPTION_SETS)
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True, file=2)
        try:
            with warnings.catch_warnings(action="error"):
                assert_valid_scene(scene := load(str(path), options))
                for channel in scene.source_data.channels if scene.source_data else ():
                    with suppress(InputError):
                        assert np.isfinite(channel.keys.track.wxyz).all()
        except InputError as error:
            assert str(tmp_path) in str(error)
        except Exception as error:
            error.add_note(f"Mutation {number}, with {options}")
            raise
        finally:
            faulthandler.cancel_dump_traceback_later()
    assert not capsys.readouterr().out
