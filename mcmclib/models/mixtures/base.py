"""What can be learned from the draws of any mixture, with labels and without."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, overload

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from mcmclib._compile.states import Floats, Ints
from mcmclib._inputs.arguments import Seed, as_option, as_rng, as_share, require_memory, warn
from mcmclib.models.mixtures._draws import Draws, in_form_of, pieces, pooled
from mcmclib.models.mixtures._posterior import MixturePosterior
from mcmclib.models.mixtures._rows import MixtureRows, is_one_number, read_column
from mcmclib.trace import Trace

MOST_ROUNDS = 200
#: Up to this many allocation probabilities are kept from round to round, and not computed again.
MOST_KEPT = 2**25


class Band(NamedTuple):
    """A posterior mean at each point, and the ends of a central interval there."""

    mean: Floats
    lower: Floats
    upper: Floats


class Mixture(MixturePosterior):
    """The base of the mixture models.

    Wherever a method takes `draws`, they may be a trace, a dict of the named parameters or an
    array of states. A state has a row for each parameter and a column for each component.
    """

    _discrete: bool

    def density(self, draws: Draws, at: ArrayLike) -> Floats:
        """Each draw's density, or probability, at the values `at`. It does not depend on labels.

        Examples
        --------
        >>> import mcmclib as mc
        >>> model = mc.models.PoissonMixture([0, 1, 1, 2, 9, 12, 14], k=2)
        >>> model.density(mc.sample(model.gibbs(), 100, chains=4, rng=1), at=[0, 5, 10]).shape
        (4, 100, 3)
        """
        x, points = self._states(draws), self._points(at)
        flat, count = pooled(x), len(points.y)
        require_memory("The densities", 8 * len(flat) * count, "Use averaged_density.")
        values = np.empty((len(flat), count))
        for piece in pieces(len(flat), self.k * count):
            values[piece] = np.exp(self._log_mixture(flat[piece], points))
        return values.reshape(x.shape[:-2] + np.shape(at)[:1])

    def averaged_density(self, draws: Draws, at: ArrayLike, level: float = 0.95) -> Band:
        """The density of a new observation, with a band that shows how well it is known.

        Returns
        -------
        mean, lower, upper : array
            The mean of `density` over the draws, and an interval of posterior probability `level`
            at each value. The band does not hold at all of the values at once.

        Examples
        --------
        >>> import mcmclib as mc
        >>> model = mc.models.PoissonMixture([0, 1, 1, 2, 9, 12, 14], k=2)
        >>> band = model.averaged_density(mc.sample(model.gibbs(), 500, rng=1), at=range(80))
        >>> print(band.mean.sum().round(2))
        1.0
        """
        level = as_share("level", level)
        x, points = pooled(self._states(draws)), self._points(at)
        band = np.empty((3, len(points.y)))
        for piece in pieces(len(points.y), self.k * len(x)):
            values = np.exp(self._log_mixture(x, MixtureRows(*(c[piece] for c in points))))
            band[0, piece] = values.mean(axis=0)
            band[1:, piece] = np.quantile(values, [(1 - level) / 2, (1 + level) / 2], axis=0)
        return Band(*band)

    def co_clustering(self, draws: Draws, at: ArrayLike | None = None) -> Floats:
        """The posterior probability that two observations share a component, for every pair.

        The matrix follows the rows of the data, or else the values `at`. Its diagonal is for two
        different observations with the same value, and so is less than 1.

        Examples
        --------
        >>> import mcmclib as mc
        >>> model = mc.models.PoissonMixture([0, 1, 1, 2, 39, 42, 44], k=2)
        >>> model.co_clustering(mc.sample(model.gibbs(), 500, rng=1), at=[0, 2, 40]).round(1)
        array([[1., 1., 0.],
               [1., 1., 0.],
               [0., 0., 1.]])
        """
        x, rows = pooled(self._states(draws)), self._rows if at is None else self._points(at)
        count = len(rows.y)
        require_memory(f"A matrix for {count:,} rows", 16 * count**2, "Choose values with at=.")
        together = np.zeros((count, count))
        for piece in pieces(len(x), self.k * min(count, 256)):
            # Given the parameters, allocations are independent.
            p = self._chances(x[piece], rows).reshape(-1, count)
            together += p.T @ p
        together /= len(x)
        return together

    def membership(self, draws: Draws, at: ArrayLike | None = None) -> Floats:
        """The chance that each row of the data, or each value `at`, belongs to each component.

        The shape is ``(rows, k)``. It depends on the labels, so use `order` or `relabel` first.

        Examples
        --------
        >>> import mcmclib as mc
        >>> model = mc.models.PoissonMixture([0, 1, 1, 2, 39, 42, 44], k=2)
        >>> draws = model.relabel(mc.sample(model.gibbs(), 500, rng=1))
        >>> print(model.membership(draws).argmax(axis=1))
        [0 0 0 0 1 1 1]
        """
        x, rows = pooled(self._states(draws)), self._rows if at is None else self._points(at)
        total = np.zeros((self.k, len(rows.y)))
        for piece in pieces(len(x), total.size):
            total += self._chances(x[piece], rows).sum(axis=0)
        return total.T / len(x)

    def allocations(self, draws: Draws, rng: Seed = None) -> NDArray[np.int16]:
        """A component for every observation in every draw, drawn given that draw's parameters.

        With them the draws are from the joint posterior, under whatever labels `draws` has. The
        last axis follows the rows of the data, each repeated as often as its frequency.

        Examples
        --------
        >>> import mcmclib as mc
        >>> model = mc.models.PoissonMixture([0, 1, 40], k=2, frequencies=[2, 1, 3])
        >>> model.allocations({"weights": [0.5, 0.5], "rates": [40, 1]}, rng=1).tolist()
        [1, 1, 1, 0, 0, 0]
        """
        x, generator, rows = self._states(draws), as_rng(rng), self._rows
        flat, count = pooled(x), int(rows.frequencies.sum())
        size = count * (2 * len(flat) + 8 * self.k)
        require_memory("The allocations", size, "Use fewer draws, or membership.")
        labels = np.empty((len(flat), count), np.int16)
        for piece in pieces(len(flat), self.k * max(count, len(rows.y))):
            running = self._chances(flat[piece], rows).cumsum(axis=1)[:, :-1]
            running = running.repeat(rows.frequencies.astype(int), axis=2)
            labels[piece] = (running < generator.random((len(running), 1, count))).sum(axis=1)
        return labels.reshape(*x.shape[:-2], count)

    @overload
    def order(self, draws: Trace, by: str) -> Trace: ...
    @overload
    def order(self, draws: Mapping[str, object], by: str) -> dict[str, Floats]: ...
    @overload
    def order(self, draws: ArrayLike, by: str) -> Floats: ...
    def order(self, draws: Draws, by: str) -> Draws:
        """The draws, relabeled so that the parameter named `by` increases within each.

        A component's parameters move together. The result has the form of `draws`, and holds the
        model's own parameters only.

        Examples
        --------
        >>> import mcmclib as mc
        >>> model = mc.models.PoissonMixture([0, 1, 1, 2, 9, 12, 14], k=2)
        >>> model.order({"weights": [0.3, 0.7], "rates": [9, 1]}, by="rates")
        {'weights': array([0.7, 0.3]), 'rates': array([1., 9.])}
        """
        x, row = self._states(draws), self._names.index(as_option("by", by, self._names))
        orders = np.argsort(x[..., [row], :], axis=-1, kind="stable")
        return in_form_of(draws, np.take_along_axis(x, orders, axis=-1), self._names)

    @overload
    def relabel(self, draws: Trace) -> Trace: ...
    @overload
    def relabel(self, draws: Mapping[str, object]) -> dict[str, Floats]: ...
    @overload
    def relabel(self, draws: ArrayLike) -> Floats: ...
    def relabel(self, draws: Draws) -> Draws:
        """The draws, relabeled by the algorithm of Stephens (2000).

        Each draw gets the labels that bring its allocation probabilities closest to their average
        over all draws and chains. The search finds a local optimum, starting from the labels of
        the likeliest draw. The components are then numbered in order of the median of their mean,
        rate or probability. The result is like that of `order`.

        Examples
        --------
        >>> import mcmclib as mc
        >>> model = mc.models.PoissonMixture([0, 1, 1, 2, 39, 42, 44], k=2)
        >>> trace = mc.sample(mc.cycle(model.gibbs(), model.permute_labels()), 5000, rng=1)
        >>> print(model.relabel(trace)["rates"].mean(axis=(0, 1)).round())
        [ 1. 41.]
        """
        x, table = self._states(draws), self._table
        flat = pooled(x)
        # The draws' own average would be no guide: with free switching it is 1/k throughout.
        pivot = self._chances(flat[[self.log_likelihood(flat).argmax()]], table)[0]
        orders = stephens(
            lambda piece: self._chances(flat[piece], table), len(flat), table.frequencies, pivot
        )
        flat = np.take_along_axis(flat, orders[:, None], axis=-1)
        flat = flat[..., np.argsort(np.median(flat[:, 1], axis=0))]
        return in_form_of(draws, flat.reshape(x.shape), self._names)

    def _points(self, at: ArrayLike) -> MixtureRows:
        y = read_column("at", [at] if is_one_number(at) else at, self._discrete)
        if len(y) == 0:
            raise ValueError("at is empty. Give at least one value.")
        return MixtureRows(y, np.zeros(len(y)), np.ones(len(y)))


def stephens(
    chances: Callable[[slice], Floats], count: int, frequencies: Floats, average: Floats
) -> Ints:
    """For each of `count` draws, the old label that each new label stands for: (count, k).

    `chances(piece)` gives those draws' allocation probabilities, as (draws, k, rows). The labels
    are chosen to bring them close to their own average, in Kullback-Leibler divergence. `average`
    is a first guess at that.
    """
    slices = list(pieces(count, average.size))
    kept = [chances(piece) for piece in slices] if count * average.size <= MOST_KEPT else None
    labels = np.arange(len(average))
    orders = np.tile(labels, (count, 1))
    for round_ in range(MOST_ROUNDS):
        surprise = -frequencies * np.log(np.maximum(average, 1e-300))
        average, changed = np.zeros_like(average), False
        for number, piece in enumerate(slices):
            p = kept[number] if kept else chances(piece)
            costs = surprise @ p.transpose(0, 2, 1)  # of giving new label j to old label l
            best = np.array([scipy.optimize.linear_sum_assignment(cost)[1] for cost in costs])
            draws = np.arange(len(p))[:, None]
            old, new = (costs[draws, labels, order].sum(axis=1) for order in (orders[piece], best))
            better = new < old - 1e-12 * np.abs(old)  # ties stay, so that the loop must end
            orders[piece][better] = best[better]
            changed |= better.any()
            average += p[draws, orders[piece]].sum(axis=0) / count
        if round_ > 0 and not changed:
            return orders
    warn(
        f"Some labels were still changing after {MOST_ROUNDS} rounds, so the components are poorly "
        "told apart. Try a smaller k, or use summaries that need no labels."
    )
    return orders
