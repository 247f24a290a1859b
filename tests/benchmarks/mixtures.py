"""A Gibbs iteration of the Gaussian mixture against vectorized NumPy, and its cost per row."""

import numpy as np

import mcmclib as mc
from tests.benchmarks.timing import Row, cpu_seconds


def numpy_gibbs(y, k, n, rng):
    """The same sampler, priors and start. Arrays are (k, rows), made once and changed in place."""
    mu0, tau2, beta, sigma0 = y.mean(), y.var(ddof=1), 0.1, y.std(ddof=1) / 4
    groups = np.array_split(np.sort(y), k)
    weights, means = np.full(k, 1 / k), np.array([group.mean() for group in groups])
    precisions = 1 / np.array([group.var() for group in groups])
    odds, draws = np.empty((k, len(y))), np.empty((n, 3, k))
    for t in range(n):
        np.subtract(y, means[:, None], out=odds)
        odds *= odds
        odds *= -precisions[:, None] / 2
        odds += np.log(weights * np.sqrt(precisions))[:, None]
        odds -= odds.max(axis=0)
        np.maximum(odds, -48, out=odds)  # an exponential that underflows is far slower
        np.exp(odds, out=odds)
        for j in range(1, k):  # quicker than cumsum along this axis
            odds[j] += odds[j - 1]
        z = (odds[:-1] < rng.random(len(y)) * odds[-1]).sum(axis=0)
        residuals = y - means[z]
        sizes = np.bincount(z, minlength=k)
        sums, squares = np.bincount(z, residuals, k), np.bincount(z, residuals * residuals, k)
        weights = rng.standard_gamma(1.0 + sizes)
        weights /= weights.sum()
        precisions = rng.standard_gamma(beta + sizes / 2) / (beta * sigma0**2 + squares / 2)
        variances = 1 / (1 / tau2 + sizes * precisions)
        shifts = variances * ((mu0 - means) / tau2 + precisions * sums)
        means = means + shifts + np.sqrt(variances) * rng.standard_normal(k)
        draws[t] = weights, means, precisions**-0.5
    return draws


def simulated(rows):
    rng = np.random.default_rng(1)
    z = rng.choice(3, rows, p=[0.2, 0.5, 0.3])
    return rng.normal(np.array([-4, 0, 5])[z], np.array([1, 1, 1.5])[z])


def timed(y, k, n):
    """The model, its draws, and the CPU seconds that an iteration takes."""
    model, traces = mc.models.GaussianMixture(y, k), []
    kernel = model.gibbs()
    seconds = cpu_seconds(lambda: traces.append(mc.sample(kernel, n, rng=1, progress=False)))
    return model, traces[0], seconds / n


def against_numpy(name, y, k, n, mixes=True):
    model, ours, seconds = timed(y, k, n)
    runs = []
    theirs = cpu_seconds(lambda: runs.append(numpy_gibbs(y, k, n, np.random.default_rng(2)))) / n
    if mixes:
        a, b = (model.density(draws, np.median(y)).ravel()[n // 2 :] for draws in (ours, runs[0]))
        error = np.hypot(mc.diagnostics.mcse(a), mc.diagnostics.mcse(b))
        assert abs(a.mean() - b.mean()) < 4 * error, f"The samplers disagree on {name}, k = {k}."
    return Row(f"{name}, k = {k}", "iterations/s", 1 / seconds, "NumPy", 1 / theirs, bar=3)


def run():
    # At the other k a run of this length stays in one of several unlike modes, and so has no
    # error bar by which to compare the samplers.
    for name, n, k_that_mixes in (("galaxies", 10_000, 6), ("shapley", 2000, 3)):
        y = getattr(mc.datasets, name)()["velocity"].to_numpy(float)
        for k in (3, 6):
            yield against_numpy(f"{name} ({len(y):,} rows)", y, k, n, mixes=k == k_that_mixes)
    yield against_numpy("100,000 rows", simulated(100_000), 3, 500)
    large, small = (
        1e9 * timed(simulated(rows), 3, 20_000_000 // rows)[2] / rows for rows in (100_000, 1000)
    )
    yield Row("Cost of a row among 100,000", "ns", large, "among 1,000", small, 1.5, at_most=True)
