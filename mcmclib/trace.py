"""The output of a run."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mcmclib import diagnostics
from mcmclib._arguments import Floats, as_count, brief
from mcmclib._chain import Chain
from mcmclib._progress import progress_bar
from mcmclib._storage import Arrays, Record, allocate, recorded, store

if TYPE_CHECKING:
    import pandas as pd


class Trace:
    """The draws of one or more chains, as `sample` returns them.

    If `record` returned a dict, ``trace[name]`` gives each quantity and `names` lists them.

    Examples
    --------
    >>> import mcmclib as mc
    >>> kernel = mc.metropolis_hastings(lambda x: -x @ x / 2, mc.proposals.gaussian(1.7))
    >>> trace = mc.sample(kernel, 2000, x0=[0, 0], chains=4, rng=1)
    >>> trace.draws.shape
    (4, 2000, 2)
    >>> trace.extend(500).draws.shape
    (4, 2500, 2)
    >>> list(trace.summary().columns)
    ['mean', 'sd', '2.5%', '50%', '97.5%', 'mcse', 'ess', 'r_hat']
    """

    __iter__ = None  # otherwise Python would iterate by asking for trace[0]

    def __init__(self, arrays: Arrays, chains: Sequence[Chain], record: Record) -> None:
        self._arrays = arrays
        self._chains = chains
        self._record = record

    @property
    def draws(self) -> NDArray[Any]:
        """The kept states, with shape ``(chains, n, *state shape)``."""
        if len(self._arrays) > 1:
            raise ValueError(
                f"This trace holds several quantities, {self.names}. "
                f"Pick one, as in trace[{self.names[0]!r}]."
            )
        return self[self.names[0]]

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the quantities kept. A state that has no name is called "x"."""
        return tuple(self._arrays)

    @property
    def acceptance_rate(self) -> Floats:
        """Each chain's share of proposals accepted, over all its steps after the burn-in.

        For a plain step function it is the share of steps that changed the state.
        """
        return np.array([chain.acceptance_rate for chain in self._chains])

    @property
    def acceptance_by_part(self) -> Floats:
        """The acceptance rate of each kernel in a `mix` or `cycle`, with shape ``(chains, parts)``.

        A kernel that was never chosen has NaN. A plain kernel counts as one part.
        """
        if not hasattr(self._chains[0].kernel, "kernels"):
            return self.acceptance_rate[:, np.newaxis]
        tallies = np.array([chain.kernel.kernels.tally for chain in self._chains])
        accepted, tried = tallies[..., 0], tallies[..., 1]
        return accepted / np.where(tried > 0, tried, np.nan)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if not isinstance(name, str) or name not in self._arrays:
            raise KeyError(
                f"This trace holds {self.names}, not {brief(name)}. "
                "To pick chains or steps, index an array: trace.draws[chain, step]."
            )
        return self._arrays[name]

    def __contains__(self, name: object) -> bool:
        return name in self._arrays

    def __repr__(self) -> str:
        shapes = ", ".join(f"{name}: {array.shape}" for name, array in self._arrays.items())
        return f"Trace({shapes}, acceptance rate {self.acceptance_rate.mean():.2f})"

    def extend(self, n: int, *, progress: bool | None = None) -> "Trace":
        """A new trace with `n` more draws per chain, equal to one longer run from the start."""
        chains = [chain.copy() for chain in self._chains]
        return run_chains(chains, as_count("n", n), self._record, progress, self._arrays)

    def summary(self) -> "pd.DataFrame":
        """A table with a row for each coordinate of each quantity.

        The columns are the mean, standard deviation and three quantiles of the pooled draws, the
        Monte Carlo standard error of the mean, the bulk effective sample size, and the
        rank-normalized split R-hat.
        """
        import pandas as pd

        tables = []
        for name, array in self._arrays.items():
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
            labels = [f"{name}{list(i) or ''}" for i in np.ndindex(array.shape[2:])]
            tables.append(pd.DataFrame(columns, index=labels))
        return pd.concat(tables)


def run_chains(
    chains: Sequence[Chain],
    n: int,
    record: Record,
    progress: bool | None,
    earlier: Arrays | None = None,
) -> Trace:
    """Run each chain for `n` more kept draws, which follow any `earlier` ones."""
    if earlier is None:
        done, arrays = 0, allocate(recorded([chains[0].x], record), len(chains), n)
    else:
        done = next(iter(earlier.values())).shape[1]
        arrays = allocate({name: old[0] for name, old in earlier.items()}, len(chains), done + n)
        for name, old in earlier.items():
            arrays[name][:, :done] = old
    with progress_bar(sum(chain.steps_for(n) for chain in chains), progress) as advance:
        for chain in chains:
            row = done
            for states in chain.run(n, advance):
                store(arrays, chain.number, row, recorded(states, record))
                row += len(states)
    return Trace(arrays, chains, record)
