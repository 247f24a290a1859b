"""A trace's arrays as pandas and ArviZ objects."""

import itertools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mcmclib import diagnostics
from mcmclib._storage import Arrays

if TYPE_CHECKING:
    import pandas as pd

#: For each quantity, the labels along each of its axes.
Labels = Mapping[str, Sequence[Sequence[Any]]]


def _entry_names(name: str, axes: Sequence[Sequence[Any]]) -> list[str]:
    if not axes:
        return [name]
    return [f"{name}[{', '.join(map(str, at))}]" for at in itertools.product(*axes)]


def summary(arrays: Arrays, labels: Labels) -> "pd.DataFrame":
    import pandas as pd

    tables = []
    for name, array in arrays.items():
        if array.dtype == object:
            raise TypeError(
                f"The draws are names such as {array.flat[0]!r}, which have no mean. Record "
                f"a number instead, for instance record=lambda x: x == {array.flat[0]!r}."
            )
        draws = array.reshape(*array.shape[:2], -1).astype(float, copy=False)
        pooled = draws.reshape(-1, draws.shape[2])
        low, median, high = np.quantile(pooled, [0.025, 0.5, 0.975], axis=0)
        columns = {
            "mean": pooled.mean(axis=0),
            "sd": pooled.std(axis=0, ddof=1) if len(pooled) > 1 else np.nan,
            "2.5%": low,
            "50%": median,
            "97.5%": high,
            "mcse": diagnostics.mcse(draws),
            "ess": diagnostics.ess(draws),
            "r_hat": diagnostics.rhat(draws),
        }
        tables.append(pd.DataFrame(columns, index=_entry_names(name, labels[name])))
    return pd.concat(tables)


def dataframe(arrays: Arrays, labels: Labels) -> "pd.DataFrame":
    import pandas as pd

    chains, n = next(iter(arrays.values())).shape[:2]
    index = pd.MultiIndex.from_product([range(chains), range(n)], names=["chain", "draw"])
    tables = [
        pd.DataFrame(array.reshape(chains * n, -1), index, _entry_names(name, labels[name]))
        for name, array in arrays.items()
    ]
    return pd.concat(tables, axis=1)


def inference_data(arrays: Arrays, labels: Labels) -> Any:
    try:
        import arviz
    except ImportError:
        raise ImportError("to_arviz needs ArviZ. Install it with: pip install arviz") from None
    import xarray

    variables: dict[str, Any] = {}
    coordinates: dict[str, Any] = {}
    for name, array in arrays.items():
        if name in ("chain", "draw"):
            raise ValueError(f"ArviZ keeps the name {name!r} for itself. Record it under another.")
        dimensions = ["chain", "draw", *(f"{name}_dim_{k}" for k in range(array.ndim - 2))]
        variables[name] = dimensions, array.astype(str) if array.dtype == object else array
        axes = [range(array.shape[0]), range(array.shape[1]), *labels[name]]
        coordinates |= {key: np.array(axis) for key, axis in zip(dimensions, axes, strict=True)}
    posterior = xarray.Dataset(variables, coordinates, {"inference_library": "mcmclib"})
    if arviz.__version__.startswith("0."):
        return arviz.InferenceData(posterior=posterior)
    return xarray.DataTree.from_dict({"posterior": posterior})
