import numpy as np
import pytest

from mlcseg_gui.core.errors import InputError
from tests.files.forms import fluence, read

PIXELS = [[4, 8, 0], [0, 4, 16]]


def test_pixels_are_averaged_by_area_onto_a_grid_through_the_axis(tmp_path):
    # The pixels cover x from −2.5 to 5 and y from 10 down to 5.
    field = read(tmp_path, fluence(PIXELS, 2.5, (-1.25, 8.75)), leaf_mm=5, bixel_mm=5)
    assert field.matrix.tolist() == [[1, 7]]
    assert (field.x_edges_mm, field.y_edges_mm) == ((-5, 0, 5), (10, 5))
    assert field.notes == ("Pixels of 2.5 × 2.5 mm were averaged onto 5 mm leaves and 5 mm columns.",)


@pytest.mark.parametrize(("leaf_mm", "bixel_mm"), [(7, 7), (10, 3), (1, 2.5)])
def test_averaging_keeps_the_integral(tmp_path, leaf_mm, bixel_mm):
    values = np.random.default_rng(1).random((9, 14))
    field = read(tmp_path, fluence(values, 2.5, (-20, 3)), leaf_mm=leaf_mm, bixel_mm=bixel_mm, levels=255)
    wanted = values.sum() * 2.5**2 / (leaf_mm * bixel_mm * field.scale)
    assert abs(field.total - wanted) <= field.rounding_error + 1e-6 < 0.01 * wanted


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0\t4\t16\t\n", "", "promises 2 rows.*cut off"),
        ("16\t\n", "16\n1\t1\t1\n", "promises 2 rows.*more"),
        ("\t16", "", "Row 2, column 3 is missing"),
        ("16", "-16", "Row 2, column 3 is negative"),
        ("spacingy", "spacing", "needs 'spacingy'"),
        ("spacingx\t2.5", "spacingx\t0", "needs 'spacingx'"),
        ("sizex\t3", "sizex\t99999999", "limit"),
        ("values", "", "no line 'values'"),
    ],
)
def test_a_broken_fluence_is_refused_with_the_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, fluence(PIXELS, 2.5, (0, 0)).replace(old, new))


def test_bixels_too_small_for_the_limit_are_refused(tmp_path):
    with pytest.raises(InputError, match="larger bixels"):
        read(tmp_path, fluence(PIXELS, 2.5, (0, 0)), bixel_mm=0.01)
