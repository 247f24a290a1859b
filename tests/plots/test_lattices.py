import numpy as np
import pytest

from mcmclib import plots


def color_of(x, spin):
    return plots.spins(x).images[0].to_rgba(spin)


def test_the_picture_is_the_lattice():
    x = [[1, 1], [-1, 1]]
    ax = plots.panels()
    assert plots.spins(x, ax=ax, title="cold") is ax
    np.testing.assert_array_equal(ax.images[0].get_array(), x)
    assert ax.get_title() == "cold"


def test_a_spin_keeps_its_color_when_all_are_alike():
    up = np.ones((3, 3))
    assert color_of(up, 1) == color_of(-up, 1) != color_of(-up, -1)


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (np.ones((1, 5, 4, 4)), r"trace.draws\[0, -1\]"),
        (np.ones((1, 5)), "record=np.copy"),
        (np.eye(3), r"2 \* x - 1"),
    ],
)
def test_what_is_not_a_lattice_is_refused(x, message):
    with pytest.raises(ValueError, match=message):
        plots.spins(x)
