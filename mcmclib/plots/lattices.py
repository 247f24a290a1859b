"""Pictures of a lattice of spins."""

from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from numpy.typing import ArrayLike

from mcmclib._inputs.arguments import as_floats
from mcmclib.models.ising.lattice import as_spins
from mcmclib.plots.style import BLUE, axes_or_new

# Dark and light, so that the picture reads in gray as well.
_DOWN_AND_UP = ListedColormap([BLUE, "#F6D68F"])


def spins(x: ArrayLike, *, ax: Axes | None = None, title: str | None = None) -> Axes:
    """Draw a lattice of the Ising model, with up spins light yellow and down spins dark blue.

    Parameters
    ----------
    x : array_like, shape (size, size)
        Spins, +1 or -1. Row 0 is at the top, as when the array is printed.
    title : str, optional

    Examples
    --------
    >>> import numpy as np
    >>> import mcmclib as mc
    >>> trace = mc.sample(mc.models.Ising(100, 2.269).checkerboard(), 10, record=np.copy, rng=1)
    >>> ax = spins(trace.draws[0, -1], title="after 10 sweeps")
    """
    array = as_floats("x", x)
    if array.ndim != 2 or array.shape[0] != array.shape[1] or array.size == 0:
        raise ValueError(
            f"x must be one square lattice, but it has shape {array.shape}. Keep lattices with "
            "sample(..., record=np.copy), and pick one, as in trace.draws[0, -1]."
        )
    lattice = as_spins("x", array, len(array))
    ax = axes_or_new(ax)
    ax.imshow(lattice, cmap=_DOWN_AND_UP, vmin=-1, vmax=1, interpolation="nearest")
    ax.set_axis_off()
    if title is not None:
        ax.set_title(title)
    return ax
