"""Typed motions, against known values and SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from viewer.errors import InputError
from viewer.notation.motion import product_text
from viewer.notation.motion_grammar import MAX_NESTING, MAX_STEPS, is_motion, parse_motion
from viewer.notation.parser import parse_rotation
from viewer.notation.software import SOFTWARE


def model(text, **options):
    return parse_motion(text, **options).matrices[-1]


def turn(axes, *angles):
    return Rotation.from_euler(axes, angles if len(angles) > 1 else angles[0], degrees=True).as_matrix()


@pytest.mark.parametrize(
    ("text", "point", "expected"),
    [
        ("z 90 then y 90 then move 4 -3 7", (7, 3, 2), (6, 4, 10)),
        ("Trans(4, -3, 7) Rot(y, 90) Rot(z, 90)", (7, 3, 2), (6, 4, 10)),
        ("Ry(90) T(1, 2, 3)", (0, 0, 0), (3, 2, -1)),
        ("y 90 then body move 1 2 3", (0, 0, 0), (3, 2, -1)),
        ("inv(z 90 then y 90 then move 4 -3 7)", (6, 4, 10), (7, 3, 2)),
        ("matrix 0 -1 0 5 1 0 0 0 0 0 1 0 then z 90", (1, 0, 0), (-1, 5, 0)),
    ],
)
def test_point_lands_at_the_known_place(text, point, expected):
    assert_allclose((model(text) @ (*point, 1))[:3], expected, atol=1e-12)


def test_body_steps_multiply_on_the_right():
    text = "x 30 then body z 40 then body x 50 then z 60"
    assert product_text(parse_motion(text).steps) == "Rz(60°) Rx(30°) Rz(40°) Rx(50°)"
    assert_allclose(parse_rotation(text).wxyz, (0.4550, 0.4934, 0.3534, 0.6516), atol=5e-5)


def test_angles_are_not_wrapped():
    steps = parse_motion("z 270 then axis 0 2 0 angle -3*pi then inv(Rx(400))").steps
    assert [step.label for step in steps] == ["Rz(270°)", "Ry(-540°)", "Rx(-400°)"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("z pi/2", turn("z", 90)),
        ("Z -0.5*π, then x 1.5707963268 rad", turn("zx", -90, 90)),
        ("z pi/2 then x 30", turn("zx", 90, 30)),
        ("Rz(30°)Rx(40°)", turn("xz", 40, 30)),
        ("z 30 * x 40", turn("xz", 40, 30)),
        ("Rz(30)^-1 Rx(40)^T", turn("xz", -40, -30)),
        ("x 10 then body (y 20 then z 30)", turn("XZY", 10, 30, 20)),
        ("euler 0 0 0.5*pi * wxyz sqrt(2)/2 0 0 1/sqrt(2)", turn("zx", 90, 90)),
        ("(1 + k) * (1 + i)", turn("xz", 90, 90)),
        ("FRotator(0, 90, 0).GetInverse()", turn("z", -90)),
        ("From base to tool: [[0, -1, 0], [1, 0, 0], [0, 0, 1]]", turn("z", 90)),
        ("user@host: for column vectors, 0 -1 0 1 0 0 0 0 1", turn("z", 90)),
        ("inv(x=0 y=0 z=1 w=1)", turn("z", -90)),
        ("from 1 0 0 to 0 1 1", Rotation.from_rotvec(np.array([0, -1, 1]) * np.pi / 8**0.5).as_matrix()),
        ("look 0 1 0", turn("z", 90)),
        ("look 1 0 0 up 0 1 0", turn("x", -90)),
        ("unity look 1 0 0", turn("y", 90)),
        ("three.js look 1 0 0", turn("y", -90)),
        ("look 1 0 0 then Quaternion.Euler(0, 10, 0)", turn("y", 100)),
        ("t.rotation = Quaternion.LookRotation(new Vector3(1f, 0, 0), Vector3.up);", turn("y", 90)),
        ("Quaternion.LookRotation(-Vector3.right)", turn("y", -90)),
        ("Quaternion.FromToRotation(Vector3.up, Vector3.forward)", turn("x", 90)),
        ("Quaternion.Inverse(Quaternion.Euler(0, 30, 0)) * Quaternion.Euler(20, 0, 0)", turn("xy", 20, -30)),
        ("Quaternion.AngleAxis(30, Vector3.up) * Quaternion.Euler(20, 0, 0)", turn("xy", 20, 30)),
        ("FRotator(0, 90, 0) * FRotator(30, 0, 0)", turn("yz", -30, 90)),
        ("FQuat::FindBetweenNormals(FVector::ForwardVector, FVector(0, 1, 0))", turn("z", 90)),
        ("Basis.looking_at(Vector3.RIGHT)", turn("y", -90)),
        ("q.setFromUnitVectors(new THREE.Vector3(1, 0, 0), new THREE.Vector3(0, 1, 0))", turn("z", 90)),
        ("R.from_euler('xyz', np.radians([10, 20, 30])).inv()", turn("xyz", 10, 20, 30).T),
        ("AngleAxisd(M_PI/2, Vector3d::UnitZ()) * AngleAxisd(M_PI/6, Vector3d::UnitX())", turn("xz", 30, 90)),
    ],
)
def test_each_form_gives_its_rotation(text, expected):
    assert_allclose(parse_rotation(text).to_matrix(), expected, atol=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_random_chain_matches_scipy_after_every_step(seed):
    rng = np.random.default_rng(seed)
    rotation = Rotation.identity()
    position = np.zeros(3)
    words = []
    expected = []
    for _ in range(rng.integers(1, 9)):
        vector = rng.uniform(-5, 5, 3).round(3)
        angle = round(rng.uniform(-400, 400), 2)
        letter = rng.choice(list("xyz"))
        numbers = " ".join(map(str, vector))
        about_vector = Rotation.from_rotvec(vector / np.linalg.norm(vector) * angle, degrees=True)
        word, step, shift = [
            (f"{letter} {angle}", Rotation.from_euler(letter, angle, degrees=True), np.zeros(3)),
            (f"inv(R{letter}({angle}))", Rotation.from_euler(letter, -angle, degrees=True), np.zeros(3)),
            (f"axis {numbers} angle {angle}", about_vector, np.zeros(3)),
            (f"euler {numbers} extrinsic-zxz rad", Rotation.from_euler("zxz", vector), np.zeros(3)),
            (f"move {numbers}", Rotation.identity(), vector),
        ][rng.integers(5)]
        if rng.random() < 0.5:
            words.append(f"body {word}")
            position = position + rotation.apply(shift)
            rotation = rotation * step
        else:
            words.append(word)
            position = step.apply(position) + shift
            rotation = step * rotation
        expected.append(np.column_stack([rotation.as_matrix(), position]))
    motion = parse_motion(" then ".join(words))
    assert_allclose(np.array(motion.matrices)[:, :3], expected, atol=1e-9)
    assert_allclose(motion.inverse.matrices[-1] @ motion.matrices[-1], np.eye(4), atol=1e-9)


@pytest.mark.parametrize(
    ("name", "forward", "top", "world_up"),
    [
        ("ros", (1, 0, 0), (0, 0, 1), (0, 0, 1)),
        ("ned", (1, 0, 0), (0, 0, -1), (0, 0, -1)),
        ("unity", (0, 0, 1), (0, 1, 0), (0, 1, 0)),
        ("unreal", (1, 0, 0), (0, 0, 1), (0, 0, 1)),
        ("blender-camera", (0, 0, -1), (0, 1, 0), (0, 0, 1)),
        ("opencv", (0, 0, 1), (0, -1, 0), (0, -1, 0)),
    ],
)
def test_look_points_each_programs_forward_axis(name, forward, top, world_up):
    expected, _ = Rotation.align_vectors([(2, -3, 6), world_up], [forward, top], weights=[np.inf, 1])
    assert_allclose(model("look 2 -3 6", writer=SOFTWARE[name])[:3, :3], expected.as_matrix(), atol=1e-9)


@pytest.mark.parametrize(("text", "end"), [("from 1 0 0 to -2 0 0", (-1, 0, 0)), ("look 0 0 3", (0, 0, 1))])
def test_answer_that_is_one_of_many_has_a_note(text, end):
    motion = parse_motion(text)
    assert_allclose(motion.matrices[-1][:3, 0], end, atol=1e-12)
    assert any("one of many" in note.text for note in motion.notes)


def test_options_apply_to_steps_that_state_none():
    typed = parse_rotation("euler 0.1 0.2 0.3 then z 30 deg").with_defaults("extrinsic-xyz", "rad")
    assert_allclose(typed.to_matrix(), turn("z", 30) @ turn("xyz", *np.degrees([0.1, 0.2, 0.3])), atol=1e-12)


@pytest.mark.parametrize(
    ("text", "mistake", "message"),
    [
        ("z 90 then bdy x 30", "bdy", "Did you mean body?"),
        ("z 90 y 90", "y", 'Put "then"'),
        ("z 90 then move 1 2", "1 2", "3 numbers, not 2"),
        ("z ninety", "ninety", "does not belong"),
        ("z 90 then", "", "missing"),
        ("Rz(90 Rx(30)", "(", "never closed"),
        ("x 1 then 1 0 0 0", "1 0 0 0", "scalar"),
        ("from 0 0 0 to 1 0 0", "from 0 0 0 to 1 0 0", "zero"),
        ("from 1 0 0", "from 1 0 0", '"to" is missing'),
        ("Quaternion.LookRotation(target)", "target", "does not belong"),
        ("unity 1 2 3 * FRotator(1, 2, 3)", "FRotator(1, 2, 3)", "Unreal's axes"),
        ("T(1, 2, 3)^T", "T(1, 2, 3)^T", "transpose"),
        ("Quaternion.Euler(0, 90, 0) * Vector3.forward", "Vector3.forward", "--point"),
        ("FTransform(FRotator(0, 9, 0)) * FTransform(FRotator(3, 0, 0))", "FTransform", "left factor"),
        ("Rz(exit(1))", "exit", "does not belong"),
    ],
)
def test_mistake_is_underlined(text, mistake, message):
    with pytest.raises(InputError) as caught:
        parse_rotation(text)
    cause, line, underline = str(caught.value).split("\n")
    assert message in cause
    assert line[underline.index("^") : len(underline)] == mistake


def test_steps_and_nesting_are_limited():
    assert_allclose(model(" then ".join(["z 1"] * MAX_STEPS))[:3, :3], turn("z", MAX_STEPS), atol=1e-12)
    with pytest.raises(InputError, match=f"limit is {MAX_STEPS}"):
        parse_motion(" then ".join(["z 1"] * (MAX_STEPS + 1)))
    for text in ("inv(" * 900 + "z 1" + ")" * 900, "Rz(1)" + ".inv()" * 700):
        with pytest.raises(InputError, match=f"more than {MAX_NESTING} deep"):
            parse_motion(text)


@pytest.mark.parametrize(
    "text",
    ["x 0 y 0 z 0 w 1", "unity x 10 y 20 z 30", "** pose **\nx: 0\ny: 0\nz: 0\nw: 1", "0.8 + 0.6*k", "lock"],
)
def test_single_rotations_and_names_are_not_motions(text):
    assert not is_motion(text)
