"""A mixture's posterior, and the kernels that sample it."""

import math

import numpy as np
import scipy
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import Seed, as_count, as_rng, brief, seed_first
from mcmclib.extend import Kernel, Start
from mcmclib.models._shared import BuiltInModel, WholeState
from mcmclib.models.mixtures import _kernels
from mcmclib.models.mixtures._allocation import Family
from mcmclib.models.mixtures._draws import Draws, pieces, pooled, range_error, read_states
from mcmclib.models.mixtures._rows import MixtureRows, for_allocation, per_component, tabulated
from mcmclib.models.mixtures.unconstrained import MixtureOnReals, UnconstrainedPosterior

MOST_COMPONENTS = 1000


class MixturePosterior(BuiltInModel):
    """A subclass gives the names of a state's rows, and the family of the components."""

    _names: tuple[str, ...]
    _family: Family
    measurer = WholeState()

    def __init__(self, rows: MixtureRows, k: int, concentration: ArrayLike) -> None:
        self.k = as_count("k", k, most=MOST_COMPONENTS, remedy="It is the number of components.")
        self._shape = _kernels.StateShape(len(self._names), self.k)
        self._concentration = per_component("concentration", concentration, self.k)
        self._rows, self._table = rows, tabulated(rows)
        self.quantities = dict.fromkeys(self._names, (self.k,))

    def __repr__(self) -> str:
        count = self._table.frequencies.sum()
        return f"{type(self).__name__}({count:,.0f} observations, k={self.k})"

    def gibbs(self) -> Kernel:
        """The Gibbs sampler: allocations, then weights, then each component's parameters.

        By default it starts from the sorted data, cut into k equal groups. Another start is a
        state, or a dict of the named parameters.

        Examples
        --------
        >>> import mcmclib as mc
        >>> model = mc.models.PoissonMixture([0, 1, 1, 2, 9, 12, 14], k=2)
        >>> mc.sample(model.gibbs(), 100, x0={"weights": [0.5, 0.5], "rates": [1, 10]}, rng=1)
        Trace(weights: (1, 100, 2), rates: (1, 100, 2), acceptance rate 1.00)
        """
        rows = for_allocation(self._table)
        part = _kernels.MixtureGibbs(self._family, self._concentration, rows, self._shape)
        return Kernel(part, model=self)

    def permute_labels(self) -> Kernel:
        """A move that shuffles the labels, to go in a `cycle` with `gibbs`.

        This is the random permutation sampler of Frühwirth-Schnatter (2001). If the components
        have different priors, the shuffle is a Metropolis proposal and may be rejected.

        Examples
        --------
        >>> import mcmclib as mc
        >>> model = mc.models.PoissonMixture([0, 1, 1, 2, 39, 42, 44], k=2)
        >>> trace = mc.sample(mc.cycle(model.gibbs(), model.permute_labels()), 5000, rng=1)
        >>> print((trace["rates"][..., 0] < trace["rates"][..., 1]).mean().round(1))
        0.5
        """
        part = _kernels.PermuteLabels(self._family, self._concentration, self._shape)
        return Kernel(part, model=self)

    @seed_first
    def draw_prior(self, rng: Seed = None) -> Floats:
        """A state drawn from the prior. A few of them make widely spread starts.

        Examples
        --------
        >>> import mcmclib as mc
        >>> mc.models.GaussianMixture([1.2, 0.7, 5.1, 4.8], k=2).draw_prior(rng=1).shape
        (3, 2)
        """
        generator, weights = as_rng(rng), np.empty(self.k)
        _kernels.draw_dirichlet(self._concentration, np.zeros(self.k), weights, generator)
        return np.array([weights, *self._family.draw_prior(generator)])

    def log_likelihood(self, draws: Draws) -> Floats:
        """The log likelihood of each draw, with the allocations summed out.

        Examples
        --------
        >>> import mcmclib as mc
        >>> model = mc.models.BinomialMixture([3], trials=3, k=2)
        >>> state = {"weights": [0.5, 0.5], "probabilities": [0.2, 0.6]}
        >>> print(f"{np.exp(model.log_likelihood(state)):.3f}")
        0.112
        """
        x, table = self._states(draws), self._table
        flat = pooled(x)
        values = [
            self._log_mixture(flat[piece], table) @ table.frequencies
            for piece in pieces(len(flat), self.k * len(table.y))
        ]
        return np.concatenate(values).reshape(x.shape[:-2])[()]

    def log_posterior(self, draws: Draws) -> Floats:
        """The log likelihood of each draw plus its log prior density, with all their constants.

        The density is that of the named parameters, less the last weight.

        Examples
        --------
        >>> import mcmclib as mc
        >>> model = mc.models.PoissonMixture([0], k=1, shape=1, rate=1)
        >>> print(model.log_posterior({"weights": [1], "rates": [2]}))
        -4.0
        """
        x, c = self._states(draws), self._concentration
        log_prior = _kernels.log_prior_terms(self._family, c, np.moveaxis(x, (-2, -1), (0, 1)))
        gammaln = scipy.special.gammaln
        return self.log_likelihood(x) + log_prior + gammaln(c.sum()) - gammaln(c).sum()

    def log_density(self, x: Start) -> float:
        """`log_posterior` as a target: it takes one state, and is -inf outside the support.

        A proposal must keep the sum of the weights at 1. For a random walk, use `unconstrained`.
        """
        state = self._one_state("x", x)
        outside = range_error("x", state, self._names)
        return -math.inf if outside else float(self.log_posterior(state))

    def unconstrained(self) -> UnconstrainedPosterior:
        """The posterior, with the allocations summed out, as a compiled target on real vectors.

        A vector has k coordinates for each named parameter, in order. The weights are in
        proportion to the exponentials of the first k, which have independent Gamma priors. Rates
        and sds are in logs and probabilities in logits; means and sds are in units of the prior's
        `tau`. The density includes the Jacobian, and its integral is the marginal likelihood.

        Returns
        -------
        target
            Its ``start`` is the default start, and ``parameters(points)`` turns a trace or an
            array of vectors into a dict of the named parameters.

        Examples
        --------
        >>> import mcmclib as mc
        >>> target = mc.models.PoissonMixture([0, 1, 1, 2, 9, 12, 14], k=2).unconstrained()
        >>> kernel = mc.metropolis_hastings(target, mc.proposals.gaussian(0.4))
        >>> target.parameters(mc.sample(kernel, 100, x0=target.start, rng=1))["rates"].shape
        (1, 100, 2)
        """
        c, table, x = self._concentration, self._table, self._default_start()
        of_data = self._family.log_constants(table) @ table.frequencies
        constant = float(of_data - scipy.special.gammaln(c).sum())
        start = np.concatenate([np.log(x[0] * c.sum()), *self._family.to_reals(x)])
        part = MixtureOnReals(self._family, c, table, constant, x.size)
        return UnconstrainedPosterior(part, self._names, start)

    def _default_start(self) -> Floats:
        return np.array([np.full(self.k, 1 / self.k), *self._family.fit_groups(self._table)])

    def initial_state(self, given: Start | None, rng: Generator) -> Floats:
        if given is None:
            return self._default_start()
        x = self._states(self._one_state("the start", given), "the start")
        if not np.isfinite(self._log_odds(x[None], self._table).max(axis=1)).all():
            raise ValueError(
                f"The start, {brief(x)}, gives an observation zero density under every component. "
                "Start nearer the data, or leave the start out."
            )
        return x

    def _one_state(self, name: str, given: Start) -> Floats:
        x = read_states(name, given, self._names, self.k)
        if x.ndim > 2:
            raise ValueError(
                f"There are {len(pooled(x)):,} states in {name}, which must be one state. Pick "
                "one, as in {name: trace[name][0, -1] for name in trace.names}."
            )
        return x

    def _states(self, draws: Draws, name: str = "draws") -> Floats:
        x = read_states(name, draws, self._names, self.k)
        if error := range_error(name, x, self._names):
            raise error
        return x

    def _log_odds(self, x: Floats, rows: MixtureRows) -> Floats:
        """The log of weight times density, less the rows' constants, as (draws, k, rows)."""
        columns = x.transpose(1, 2, 0)[..., None]
        odds = np.empty((len(x), self.k, len(rows.y)))
        with np.errstate(over="ignore"):  # far out, the log density is -inf
            for j in range(self.k):
                terms = self._family.component_terms(columns, j)
                odds[:, j] = self._family.component_log_density(terms, rows.y, rows.trials)
        odds += np.log(x[:, 0, :, None])
        return odds

    def _scaled_odds(self, x: Floats, rows: MixtureRows) -> tuple[Floats, Floats]:
        """The odds divided by each row's largest, and the log of that largest."""
        odds = self._log_odds(x, rows)
        top = odds.max(axis=1)
        odds -= np.where(np.isfinite(top), top, 0)[:, None]
        # Exponentials that underflow are slow, and these are too small to matter.
        return np.exp(np.maximum(odds, -300, out=odds), out=odds), top

    def _log_mixture(self, x: Floats, rows: MixtureRows) -> Floats:
        """The mixture's log density, as (draws, rows)."""
        odds, top = self._scaled_odds(x, rows)
        return top + np.log(odds.sum(axis=1)) + self._family.log_constants(rows)

    def _chances(self, x: Floats, rows: MixtureRows) -> Floats:
        """The allocation probabilities, as (draws, k, rows)."""
        odds, top = self._scaled_odds(x, rows)
        if not np.isfinite(top).all():
            value = rows.y[np.isfinite(top).all(axis=0).argmin()]
            raise ValueError(
                f"The value {value:g} has zero density under every component of a draw, so it "
                "cannot be allocated. Check that the values and the draws are in the same unit."
            )
        odds /= odds.sum(axis=1, keepdims=True)
        return odds
