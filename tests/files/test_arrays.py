import struct

import numpy as np
import pytest
import scipy.sparse

from mlcseg_gui.core.errors import InputError
from mlcseg_gui.files.reading import open_source
from tests.files.forms import ARRAY, MATRIX, matlab, read, saved

SAVERS = {"npz": lambda **arrays: saved(np.savez, **arrays), "mat": lambda **arrays: matlab(arrays)}


class Trap:
    """Leaves a file behind if it is ever unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_objects_are_never_unpickled(tmp_path):
    trap = np.array([[Trap(tmp_path / "sprung")] * 2] * 2)
    with pytest.raises(InputError, match="Python objects"):
        read(tmp_path, saved(np.save, trap))
    assert read(tmp_path, saved(np.savez, trap=trap, field=ARRAY)).matrix.tolist() == MATRIX
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize("kind", SAVERS)
@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.ones((2, 3, 4)), "2 × 3 × 4.*one slice"),
        (np.ones((0, 3)), "empty"),
        (ARRAY * 1j, "complex"),
        (-ARRAY, "Row 1, column 2 is negative"),
        (np.array([[1, np.nan], [1, 1]]), "Row 1, column 2 is not a finite"),
        (np.ones((257, 2)), "257 × 2.*256 × 256"),
    ],
)
def test_an_array_that_is_no_field_is_refused_with_its_name(tmp_path, kind, array, message):
    with pytest.raises(InputError, match=f"Array 'A': .*{message}"):
        read(tmp_path, SAVERS[kind](A=array))


@pytest.mark.parametrize("kind", SAVERS)
def test_a_vector_is_a_field_only_where_there_is_no_matrix(tmp_path, kind):
    assert read(tmp_path, SAVERS[kind](row=np.array([1, 2, 1]))).matrix.tolist() == [[1, 2, 1]]
    with pytest.raises(InputError, match="negative"):
        read(tmp_path, SAVERS[kind](row=np.array([1, 2, 1]), A=-ARRAY))


@pytest.mark.parametrize("mask", [ARRAY > 3, scipy.sparse.csc_array(ARRAY > 3)])
def test_a_logical_matrix_has_one_level(tmp_path, mask):
    assert read(tmp_path, matlab({"A": mask})).matrix.tolist() == (ARRAY > 3).astype(int).tolist()


def test_matrices_in_cells_and_structs_have_their_matlab_names(tmp_path):
    cells = np.empty(2, dtype=object)
    cells[:] = [ARRAY, ARRAY.T]
    beams = np.array([(ARRAY, 0), (ARRAY + 1, 90)], dtype=[("map", object), ("angle", object)])
    field = read(tmp_path, matlab({"c": cells, "plan": {"beam": beams}}), array="plan.beam(2).map")
    assert field.matrix.tolist() == (ARRAY + 1).tolist()
    keys = [entry.key for entry in open_source(tmp_path / "field.data").entries]
    assert keys == ["c{1}", "c{2}", "plan.beam(1).map", "plan.beam(2).map"]


def test_a_big_endian_file_with_doubles_stored_as_bytes_opens(tmp_path):
    array = (
        struct.pack(">4I", 6, 8, 6, 0)
        + struct.pack(">4I", 5, 8, 2, 2)
        + struct.pack(">HH4s", 1, 1, b"A")
        + struct.pack(">HH4B", 4, 2, 1, 3, 2, 4)
    )
    data = b"MATLAB 5.0 MAT-file".ljust(124) + b"\x01\x00MI" + struct.pack(">II", 14, len(array)) + array
    assert read(tmp_path, data).matrix.tolist() == [[1, 2], [3, 4]]


def test_a_sparse_matrix_is_not_offered_as_its_index_vectors(tmp_path):
    scipy.sparse.save_npz(tmp_path / "sparse.npz", scipy.sparse.csr_matrix([[1, 0], [0, 2]]))
    with pytest.raises(InputError, match="toarray"):
        open_source(tmp_path / "sparse.npz")
