"""``gimbal-lab repair`` on BVH, glTF and logs."""

import json
import struct

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.spatial.transform import Rotation

from tests.viewer.io.gltf_model import GltfBuilder
from viewer.cli.commands.repair import repair
from viewer.errors import InputError
from viewer.io.gltf.container import Gltf
from viewer.io.input_file import InputFile
from viewer.io.load import load

BVH_HEADER = """HIERARCHY
ROOT Hüfte
{ OFFSET 0 0 0.10 CHANNELS 4 Xposition Zrotation Xrotation Yrotation
  JOINT Knee { OFFSET 0 1 0 CHANNELS 1 Xrotation End Site { OFFSET 0 1 0 } } }
MOTION
Frames: 40
Frame Time: .025
"""
TIMES = np.arange(40) / 40
TRUE_ANGLES = np.column_stack(
    [150 + 60 * TIMES, 60 + 50 * TIMES + 0.3, 20 * np.sin(3 * TIMES), 170 + 40 * TIMES]
)
POSES = Rotation.from_euler("ZXY", TRUE_ANGLES[:, :3], degrees=True)
FLIPS = np.where(np.arange(40) // 7 % 2, -1, 1)[:, None]


def run_repair(source, *flags, name="mended"):
    """Repair a file, check that a second run changes nothing, and return the result and the report."""
    suffix = source.suffix.replace("txt", "csv")
    first, second = (source.parent / f"{name}{again}{suffix}" for again in ("", "-again"))
    told = [
        CliRunner().invoke(repair, [str(a), "-o", str(b), *flags], catch_exceptions=False).output
        for a, b in ((source, first), (first, second))
    ]
    assert first.read_bytes() == second.read_bytes()
    assert "Nothing was changed" in told[1]
    return first, told[0]


def bvh_file(folder, spike=0.0, encoding="utf-8", reformat=str):
    rows = np.column_stack([POSES.as_euler("ZXY", degrees=True), (TRUE_ANGLES[:, 3] + 180) % 360 - 180])
    rows[10, 2:] += spike
    text = BVH_HEADER + "".join(f"1.50e0\t{a:.3f}  {b:.3f} {c:.3f} {d:.2f} \n" for a, b, c, d in rows)
    (folder / "a.bvh").write_bytes(reformat(text).encode(encoding))
    return folder / "a.bvh"


def angle_between_deg(a, b):
    return np.degrees((a * b.inv()).magnitude()).max()


@pytest.mark.parametrize(
    ("encoding", "reformat"),
    [
        ("utf-8", str),
        ("utf-8-sig", lambda text: text.replace("\n", "\r\n\r\n")),
        ("cp1252", lambda text: text.replace(".", ",")),
        ("utf-16", str),
        ("utf-16-be", str),
    ],
)
def test_bvh_gets_the_true_angles_back_and_keeps_every_other_byte(tmp_path, encoding, reformat):
    mended, told = run_repair(bvh_file(tmp_path, 0, encoding, reformat))
    expected = BVH_HEADER + "".join(
        f"1.50e0\t{a:.3f}  {b:.3f} {c:.3f} {d:.2f} \n" for a, b, c, d in TRUE_ANGLES
    )
    assert mended.read_bytes() == reformat(expected).encode(encoding)
    assert "Knee: removed 1 wrap." in told
    assert "No key changed its pose" in told


def test_spikes_are_replaced_only_when_asked_and_only_in_the_channel_named(tmp_path):
    source = bvh_file(tmp_path, spike=30)
    errors = [
        np.abs(np.loadtxt(run_repair(source, *flags)[0], skiprows=7)[10, 1:] - TRUE_ANGLES[10]).max(
            initial=0, where=which
        )
        for flags in ([], ["--despike"], ["--despike", "--channel", "knee"])
        for which in ([True, True, True, False], [False, False, False, True])
    ]
    np.testing.assert_allclose(errors, [30, 30, 0, 0, 30, 0], atol=0.02)
    assert "replaced the spike at frame 10 (30°)" in run_repair(source, "--despike")[1]


def test_repair_is_idempotent_for_a_half_turn_step_and_at_gimbal_lock(tmp_path):
    rows = ["10.1 0 0 10.1", "190.1 0 0 190.1", "20 90 30 550.1", "-170 90 7.7 10.1", "0 80 0 0"]
    (tmp_path / "a.bvh").write_text(BVH_HEADER + "".join(f"0 {row}\n" for row in rows), "utf-8")
    before, after = (
        np.loadtxt(path, skiprows=7) for path in (tmp_path / "a.bvh", run_repair(tmp_path / "a.bvh")[0])
    )
    assert (
        angle_between_deg(
            *(Rotation.from_euler("ZXY", each[:, 1:4], degrees=True) for each in (before, after))
        )
        < 1e-5
    )
    np.testing.assert_allclose(np.exp(1j * np.radians(before[:, 4])), np.exp(1j * np.radians(after[:, 4])))


def sampler_outputs(path):
    gltf = Gltf(InputFile(path), [])
    samplers = (animation.children("samplers")[0] for animation in gltf.root.children("animations"))
    return [gltf.read_accessor(sampler, "output", "VEC4") for sampler in samplers]


def continuous_quaternions():
    xyzw = POSES.as_quat()
    return (xyzw * np.sign(xyzw @ xyzw[0])[:, None]).astype("f4")


def as_glb(model):
    text = json.dumps(model | {"buffers": [{"byteLength": len(model.data)}]}).encode()
    chunks = ((text + b" " * (-len(text) % 4), b"JSON"), (model.data, b"BIN\0"), (b"ours", b"XTRA"))
    body = b"".join(struct.pack("<I4s", len(data), kind) + data for data, kind in chunks)
    (model.folder / "model.glb").write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body)
    return model.folder / "model.glb"


@pytest.mark.parametrize("save", [GltfBuilder.save, as_glb])
@pytest.mark.parametrize("form", ["floats", "shorts", "cubic"])
def test_repaired_gltf_equals_one_that_never_had_sign_flips(tmp_path, save, form):
    def saved(signs):
        model, rows = GltfBuilder(tmp_path), continuous_quaternions() * signs
        model["extensions"] = {"VENDOR_unknown": {"pi": 3.140, "name": "Hüfte"}}
        if form == "shorts":
            model.animate(model.accessor(np.rint(rows * 32767), "i2", normalized=True), times=TIMES)
        elif form == "cubic":
            rows = (rows[:, None] * [[0.1], [1], [0.2]]).reshape(-1, 4)
            model.animate(model.accessor(rows), times=TIMES, interpolation="CUBICSPLINE")
        else:
            model.animate(model.accessor(rows, min=rows.astype("f4").min(axis=0).tolist()), times=TIMES)
        return save(model)

    mended, told = run_repair(saved(FLIPS))
    assert "animation0/Hip: removed 5 sign flips." in told
    if (form, save) == ("floats", as_glb):  # its bounds change, and with them the padding
        assert Gltf(InputFile(mended), []).root.fields == Gltf(InputFile(saved(1)), []).root.fields
    else:
        assert mended.read_bytes().replace(b" ", b"") == saved(1).read_bytes().replace(b" ", b"")


@pytest.mark.parametrize("save", [GltfBuilder.save, as_glb])
@pytest.mark.parametrize("sharing", ["colours", "bytes", "sparse"])
def test_shared_or_sparse_keyframes_get_a_new_accessor(tmp_path, save, sharing):
    model = GltfBuilder(tmp_path)
    model.animate(output := model.accessor(continuous_quaternions() * FLIPS), times=TIMES)
    if sharing == "colours":
        model.primitive["attributes"]["COLOR_1"] = output
    elif sharing == "bytes":
        model["accessors"].append(model["accessors"][output] | {"count": 9})
    else:
        indices = {"bufferView": model.view(b"\0"), "componentType": 5121}
        model["accessors"][output]["sparse"] = {"count": 1, "indices": indices, "values": {"bufferView": 1}}
    mended, _ = run_repair(save(model))
    gltf = Gltf(InputFile(mended), [])
    assert (sampler_outputs(mended)[0] == continuous_quaternions()).all()
    assert bytes(gltf.buffer_bytes(gltf.buffers[0])).startswith(model.data)
    assert gltf.buffers[0].fields["byteLength"] == len(model.data) + 40 * 16


def test_despiking_a_cubic_spline_also_replaces_its_tangents(tmp_path):
    model, values = GltfBuilder(tmp_path), continuous_quaternions().astype(float)
    values[20] = (Rotation.from_rotvec([0.5, 0, 0]) * POSES[20]).as_quat()
    slopes = np.gradient(values, TIMES, axis=0)
    rows = np.stack([slopes, values, slopes], axis=1).reshape(-1, 4)
    model.animate(model.accessor(rows), times=TIMES, interpolation="CUBICSPLINE")
    sampler = load(str(run_repair(model.save(), "--despike")[0])).channel.keys.sampler
    between = Rotation.from_quat(sampler.at(TIMES[:-1] + 0.0125), scalar_first=True)
    assert (
        angle_between_deg(
            between, Rotation.from_quat(continuous_quaternions()[:-1] + continuous_quaternions()[1:])
        )
        < 0.1
    )


def test_linked_files_are_copied_and_none_is_overwritten(tmp_path):
    model, out = GltfBuilder(tmp_path), tmp_path / "out"
    model.animate(model.accessor(continuous_quaternions() * FLIPS), times=TIMES)
    model["images"] = [{"uri": "maps/a%20b.png"}, {"uri": "taken.png"}, {"uri": "gone.png"}]
    others = {
        "data.bin": model.data,
        "maps/a b.png": b"a",
        "taken.png": b"b",
        "out/taken.png": b"c",
        "out/m.bin": b"d",
    }
    for name, data in others.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(data)
    CliRunner().invoke(
        repair, [str(model.save("data.bin")), "-o", str(out / "m.gltf")], catch_exceptions=False
    )
    document = json.loads((out / "m.gltf").read_text())
    uris = [each["uri"] for each in document["buffers"] + document["images"]]
    assert uris == ["m-2.bin", "maps/a%20b.png", "../taken.png", "gone.png"]
    assert (sampler_outputs(out / "m.gltf")[0] == continuous_quaternions()).all()
    assert all(
        (tmp_path / name).read_bytes() == data for name, data in (others | {"out/maps/a b.png": b"a"}).items()
    )


def test_log_is_written_as_a_table_with_its_original_times(tmp_path):
    times, xyzw = 1.7e9 + TIMES + np.arange(40) % 3 * 1.003e-3, POSES.as_quat() * FLIPS
    xyzw[20] = (Rotation.from_rotvec([0.5, 0, 0]) * POSES[20]).as_quat()
    np.savetxt(tmp_path / "a.txt", np.c_[times, xyzw], "%.9f", header="time qx qy qz qw")
    table = np.loadtxt(run_repair(tmp_path / "a.txt", "--despike")[0], delimiter=",", skiprows=1)
    np.testing.assert_allclose(table[:, 0], times, rtol=0, atol=6e-7)
    assert angle_between_deg(Rotation.from_quat(table[:, 1:5], scalar_first=True), POSES) < 0.2
    assert angle_between_deg(Rotation.from_euler("ZYX", table[:, 5:], degrees=True), POSES) < 0.2
    assert (
        np.abs(np.diff(table[:, 1:5], axis=0)).max() < 0.1
        and np.abs(np.diff(table[:, 5:], axis=0)).max() < 90
    )


@pytest.mark.parametrize(("name", "cause"), [("a.bvh", "also an input"), ("b.csv", "End the name in .bvh")])
def test_refused_repair_writes_nothing(tmp_path, name, cause):
    source = bvh_file(tmp_path)
    data = source.read_bytes()
    with pytest.raises(InputError, match=cause):
        CliRunner().invoke(repair, [str(source), "-o", str(tmp_path / name)], catch_exceptions=False)
    assert (list(tmp_path.iterdir()), source.read_bytes()) == ([source], data)


def test_repaired_arm_sample_has_no_findings(lab, samples):
    told = lab("repair", samples.parent / "cases/arm.bvh", "-o", "arm.bvh", "--despike").stdout
    assert "Elbow: replaced the spike at frame 31 (30°)" in told
    assert "Shoulder: removed 1 wrap" in told
    assert json.loads(lab("inspect", "arm.bvh", "--json").stdout)["findings"] == []


def test_keyframe_repaired_in_violent_motion_is_not_reported_again(tmp_path):
    rng = np.random.default_rng(5)
    angles = 6 * rng.normal(size=(80, 3)).cumsum(axis=0).cumsum(axis=0)
    angles[rng.integers(5, 75, 3)] += 40
    head = BVH_HEADER.replace("40", "80").replace(".025", ".01").strip()
    np.savetxt(
        tmp_path / "a.bvh",
        np.pad(angles, ((0, 0), (1, 1))),
        "%.6f",
        header=head,
        comments="",
        encoding="utf-8",
    )
    assert "replaced" in run_repair(tmp_path / "a.bvh", "--despike")[1]
