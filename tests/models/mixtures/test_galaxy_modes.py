"""What lecture 15 says of the two ways in which three components fit the galaxies."""

import numpy as np
from scipy import special, stats
from scipy.cluster.vq import kmeans2, whiten

import mcmclib as mc

Y = mc.datasets.galaxies()["velocity"].to_numpy() / 1000
MODEL = mc.models.GaussianMixture(Y, k=3)
SHARE = 0.87  # the posterior probability of a mean below 12, as the lecture quotes it


def log_posterior(u):
    """Of rows of (two log odds, three means, three log precisions), without the library."""
    log_weights = special.log_softmax(np.c_[u[:, :2], np.zeros(len(u))], axis=1)
    means, logs, sd = u[:, 2:5], u[:, 5:], Y.std(ddof=1)
    precisions = np.exp(np.minimum(logs, 50))
    prior = log_weights - ((means - Y.mean()) / sd) ** 2 / 2
    prior += 0.1 * (logs - (sd / 4) ** 2 * precisions)
    heights = np.exp(log_weights) * np.sqrt(precisions)
    densities = ((heights * np.exp(-precisions * (y - means) ** 2 / 2)).sum(axis=1) for y in Y)
    return prior.sum(axis=1) + sum(np.log(density + 1e-300) for density in densities)


def by_importance_sampling(size, rng):
    """The share and its error. A chain places the proposal, but cannot bias the estimate."""
    trace = MODEL.order(mc.sample(MODEL.gibbs(), 10_000, thin=30, rng=rng), by="sds")
    weights, means, sds = (trace[name][0] for name in ("weights", "means", "sds"))
    pilot = np.c_[np.log(weights[:, :2] / weights[:, 2:]), means, -2 * np.log(sds)]
    groups = kmeans2(whiten(pilot), 16, minit="++", rng=rng)[1]
    clouds = [pilot[groups == j] for j in range(16) if np.sum(groups == j) > 20]
    laws = [stats.multivariate_t(c.mean(axis=0), np.cov(c.T), df=4) for c in clouds]
    u = np.vstack([law.rvs(size // len(laws), random_state=rng) for law in laws])
    u = u[(np.diff(u[:, 5:]) < 0).all(axis=1)]  # one of the six copies
    w = special.softmax(log_posterior(u) - special.logsumexp([q.logpdf(u) for q in laws], axis=0))
    low = u[:, 2:5].min(axis=1) < 12
    return w @ low, np.linalg.norm(w * (low - w @ low))


def test_the_share_of_the_mode_in_which_the_slowest_galaxies_have_a_component():
    share, error = by_importance_sampling(100_000, np.random.default_rng(1))
    assert error < 0.01
    mc.verify.agree(share, SHARE, error)
