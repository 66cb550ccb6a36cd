"""Reading Wavefront OBJ meshes and their material colours."""

import pytest

from viewer.errors import InputError
from viewer.io.input_file import InputFile
from viewer.io.readers import read_mesh

SQUARE = "v 0 0 0\nv 2 0 0\nv 2 1.5 0\nv 0 1.5 0\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        path, notes = tmp_path / "model.obj", []
        path.write_bytes(text.encode(encoding))
        mesh = read_mesh(InputFile(path), notes)
        return mesh, [note.text for note in notes]

    return read


@pytest.mark.parametrize(
    "face",
    [
        "f 1 2 3 4",
        "f 1/9 2/9 3/9 4/9",
        "f 1//9 2//9 3//9 4//9",
        "f -4/1/1 -3/1/1 -2/1/1 -1/1/1",
        "f 1 2 \\\n  3 4",
        "f 1 2 3 4 # the floor",
        "f 1 2 3 4#the floor",
        "\tF\t1  2 3 4  ",
        "# saved in C:\\models\\\nf 1 2 3 4",
    ],
)
def test_every_face_syntax_gives_the_same_square(read, face):
    mesh, notes = read(SQUARE + face)
    assert mesh.triangles.tolist() == [[0, 1, 2], [0, 2, 3]]
    assert (mesh.area, mesh.colors, mesh.up, notes) == (3, None, "y", [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_any_encoding_and_line_ending_is_read(read, encoding, end):
    text = (SQUARE.replace(".", ",") + "o pièce\nf 1 2 3 4\n").replace("\n", end)
    assert read(text, encoding)[0].area == 3


def test_negative_indices_count_from_the_vertices_so_far(read):
    mesh, _ = read(SQUARE + "f -4 -3 -2\ng other\nv 0 0 7\nf -1 -2 -5\n")
    assert mesh.triangles.tolist() == [[0, 1, 2], [4, 3, 0]]


def test_face_may_come_before_its_vertices(read):
    assert read("f 1 2 3 4\n" + SQUARE)[0].area == 3


def test_file_without_faces_is_shown_as_points(read):
    mesh, notes = read(SQUARE + "p 1 2\nl 3 4\n")
    assert (mesh.vertices.shape, mesh.triangles.shape) == ((4, 3), (0, 3))
    assert "points" in notes[0]


def test_coordinates_far_from_the_origin_keep_their_precision(read):
    mesh, _ = read("v 1000000.001 0 0\nv 1000000.002 0 0\nv 1000000.001 0.001 0\nf 1 2 3\n")
    assert mesh.area == pytest.approx(5e-7, rel=1e-6)


def test_unusable_vertices_and_faces_are_left_out_with_a_note(read):
    mesh, notes = read(SQUARE + "v 9 9 9\nv 0 0 1.#QNAN\nv inf 0 0\nf 1 2 3 4\nf 1 2 6\nf 1 2 7 3\nf 1 2\n")
    assert mesh.extents.tolist() == [2, 1.5, 0]
    assert mesh.area == 3
    assert [note.rpartition(" ")[2] for note in notes] == ["(2).", "(1).", "(1)."]


@pytest.mark.parametrize("color", ["1 0.2 0", "255 51 0", "1 0.2 0 0.5"])
def test_vertex_colours_are_read(read, color):
    mesh, _ = read(f"v 0 0 0 {color}\nv 1 0 0 0 0 0\nv 0 1 0 0 0 0\nf 1 2 3\n")
    assert mesh.colors.tolist() == [[255, 51, 0], [0, 0, 0], [0, 0, 0]]


def test_fourth_vertex_number_is_not_read_as_a_colour(read):
    mesh, _ = read("v 0 0 0 1\nv 1 0 0 1\nv 0 1 0 1\nf 1 2 3\n")
    assert (mesh.colors, mesh.area) == (None, 0.5)


def test_materials_colour_their_own_faces(read, tmp_path):
    (tmp_path / "my paints.mtl").write_text("newmtl Paint #1\nKd 1 0 0\nnewmtl Paint #2\nKd 0.2\n")
    mesh, notes = read(f"mtllib my paints.mtl\n{SQUARE}usemtl Paint #1\nf 1 2 3\nusemtl Paint #2\nf 1 3 4\n")
    assert mesh.colors[mesh.triangles].tolist() == [[[255, 0, 0]] * 3, [[51, 51, 51]] * 3]
    assert (mesh.area, notes) == (3, [])


def test_missing_material_library_gives_a_note(read):
    mesh, notes = read(f"mtllib gone.mtl\nusemtl red\n{SQUARE}f 1 2 3 4\n")
    assert mesh.colors is None
    assert "gone.mtl" in notes[0]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("v 1 2", "line 5: a vertex needs"),
        ("v 1 2 three", "line 5: 'three' is not a number"),
        ("f 1 2 5", "line 5: there is no vertex 5 among the 4"),
        ("f 0 1 2", "line 5: there is no vertex 0"),
        ("f 1 2 -5", "line 5: there is no vertex -5"),
        ("f 1 2 x", "line 5: 'x' is not a number"),
        ("f 1 2 2.5", "line 5: there is no vertex 2.5"),
        ("f 1 \\\n2 3\nv 1", "line 7"),
        ("f 1 2 " + "9" * 30, "line 5"),
        ("f" + " 1 2 3" * 2000, "limit of 5,000"),
    ],
    ids=lambda value: value[:16],
)
def test_errors_name_their_line(read, line, message):
    with pytest.raises(InputError, match=f"model.obj.*{message}"):
        read(SQUARE + line)


def test_too_many_lines_are_refused_before_they_are_split(read):
    with pytest.raises(InputError, match="30,000,001 lines are more than the limit"):
        read("\n" * 30_000_001)


def test_text_that_is_not_a_mesh_is_refused(read):
    with pytest.raises(InputError, match="no vertex"):
        read("Dear reader,\n")


def test_unknown_suffix_error_lists_the_known_suffixes(tmp_path):
    with pytest.raises(InputError, match=r"model\.fbx.*\.obj, \.stl"):
        read_mesh(InputFile(tmp_path / "model.fbx"), [])
