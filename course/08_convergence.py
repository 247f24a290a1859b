# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 8. Burn-in and convergence
#
# The theorems say that a chain forgets its start, and that its averages converge. They do not say when. You have run ten thousand steps on a problem whose answer nobody knows: was that enough?
#
# No test of the output can say yes, but several can say no. By the end of this lecture you will be able to judge how much harm a bad start does, to compare chains with $\hat R$ and rank plots, and to recognize the failures that these tools cannot see. We keep to targets with known answers, so that we can judge the judges.

# %%
import warnings

import numpy as np
import pandas as pd
from scipy import stats

import mcmclib as mc
from mcmclib import plots
from mcmclib.classroom import ExactWalk, explore

plots.use_style()


def walk(target, scale):
    return mc.metropolis_hastings(target, mc.proposals.gaussian(scale))


# %% [markdown]
# ## Bias from the start
#
# If $X_0$ were drawn from $\pi$, every $X_k$ would have the law $\pi$, and the average $\hat\mu_n$ would be unbiased. But if we could draw from $\pi$ we would not need a chain. So we start somewhere else, and the early draws remember it.
#
# Take the $\pm 1$ walk on Poisson(3) from [lecture 5](05_metropolis_hastings.ipynb), and start it at 20, ten standard deviations out. The states above 60 hardly matter, so we can set a finite chain beside the simulation and compute the exact law of every $X_k$.

# %%
poisson = mc.models.Poisson(3)
kernel = mc.metropolis_hastings(poisson, mc.proposals.plus_minus_one())
runs = mc.sample(kernel, 1000, x0=20, chains=1000, rng=1).draws

states = np.arange(61)
Q = (np.eye(61, k=1) + np.eye(61, k=-1)) / 2
Q[0, 0] = Q[60, 60] = 1 / 2  # a step off either end is rejected
chain = mc.FiniteChain.metropolis_hastings(poisson, Q)

laws = [chain.law(1, start=20)]
for _ in range(999):
    laws.append(laws[-1] @ chain.P)
means = np.array(laws) @ states  # the exact means of X_1, ..., X_1000

ax = plots.panels(height=2.8)
plots.trace(runs[:4, :200], ax=ax)
ax.plot(means[:200], "k", label="exact mean of $X_k$")
ax.legend();
# %% [markdown]
# Four of our thousand chains are shown. Each spends some fifty steps walking downhill, and after a hundred there is no sign of where it began. That opening stretch is the **transient**. It adds a fixed amount to the sum of the draws, however long the run, and that is the whole story of the bias.
#
# > **Theorem (bias from the start).** Let $P$ be irreducible and aperiodic on a finite space, and start at $x$. The sum $h(x) = \sum_{k \ge 1} \big(P^k f(x) - \mu\big)$ converges, and $n\,(\mathbb{E}[\hat\mu_n] - \mu) \to h(x)$. Moreover there are $C$ and $\lambda < 1$ such that, if the first $b$ draws are discarded and the next $n$ averaged, the bias is at most $C \lambda^b / n$ in size.
#
# *Proof.* The proof of the convergence theorem in [lecture 4](04_markov_chains.ipynb) showed that the distance from $\pi$ shrinks geometrically, so $|P^k f(x) - \mu| \le c \lambda^k$ for some $c$ and some $\lambda < 1$. So the sum converges. The bias of the average of $X_{b+1}, \dots, X_{b+n}$ is
#
# $$\frac1n \sum_{k = b + 1}^{b + n} \big(P^k f(x) - \mu\big).$$
#
# With $b = 0$ this gives the limit, and for any $b$ the geometric series gives the bound, with $C = c / (1 - \lambda)$. $\square$
#
# So the bias falls as $h / n$, and the standard error only as $\sigma_f / \sqrt{n}$. They are equal at $n = h^2 / \sigma_f^2$, and in a much longer run the start does not matter. How long that is depends on $f$. Compare the mean with the probability of the rare event $X \ge 12$, which is about 7 in 100,000.

# %%
n = np.unique(np.geomspace(10, 1e8, 60).astype(int))
quantities = {"mean of X": states, "Pr(X ≥ 12)": 1.0 * (states >= 12)}

for ax, (name, f) in zip(plots.panels(2), quantities.items(), strict=True):
    mu, variance = chain.stationary() @ f, chain.asymptotic_variance(f)
    excess = np.cumsum(np.array(laws) @ f - mu)  # has reached h long before step 1,000
    measured = np.cumsum(f[runs] - mu, axis=1)
    mc.verify.agree_mean(measured[:, -1], excess[-1], label=f"{name}, h")
    ax.loglog(n, excess[np.minimum(n, 1000) - 1] / n / mu, "k", label="bias")
    ax.loglog(n, np.sqrt(variance / n) / mu, "k:", label=r"$\sigma_f / \sqrt{n}$")
    few = np.array([10, 30, 100, 300, 1000])
    ax.loglog(few, measured.mean(axis=0)[few - 1] / few / mu, "o", label="measured bias")
    ax.set(
        xlabel="steps $n$", ylabel="relative error", title=f"{name}: equal at $n$ = {excess[-1] ** 2 / variance:,.0f}"
    )
ax.legend();

# %% [markdown]
# For the mean, the bias drops below the standard error after about 3,000 steps. For the rare event it takes 900,000. The chain began *inside* the event and spent about 22 steps there, which is as many as it should spend in 300,000. After 10,000 steps, when the transient is a speck at the edge of the trace, the estimate is still thirty times too large. Be most careful of the start when you are estimating something small.
#
# ## Burn-in
#
# The remedy is in the theorem. Discarding the first $b$ draws, the **burn-in**, shrinks the bias geometrically in $b$. It also leaves fewer draws to average. The slider spends a budget of 1,000 steps in each of our chains. Predict: what is the best $b$? And which is worse, to discard nothing or to discard half?


# %%
def discard(b):
    estimates = runs[:, b:].mean(axis=1)
    left, right = plots.panels(2, height=2.8)
    plots.trace(runs[0], ax=left).axvspan(0, b, color="0.88", zorder=0)
    right.hist(estimates, bins=np.linspace(1, 5.5, 46))
    plots.exact_line(3, ax=right, vertical=True)
    left.set_title(f"exact bias {abs(means[b:].mean() - 3):.3f}")
    error = np.sqrt(np.mean((estimates - 3) ** 2))
    right.set(
        xlabel="estimate of the mean", ylabel="chains", ylim=(0, 220), title=f"root mean square error {error:.2f}"
    )


explore(discard, b=[0, 10, 25, 50, 100, 200, 500, 800, 900], start={"b": 10})

# %% [markdown]
# With little or no burn-in the estimates sit to the right of the truth. From $b = 50$ to 200 the error hardly changes, and is about 0.23. Even discarding half of the run raises it only by a factor of about $\sqrt2$, as it does in any long run. Discarding nothing doubles it, and that harm has no limit, as the rare event showed. So be generous, and do not fuss over the exact number. Better still, start at a point that is typical of $\pi$, such as the end of an earlier run.
#
# In the library `burn_in=` takes the steps and forgets them. A mere 200 repair the rare event.

# %%
for b in [0, 200]:
    rare = mc.sample(kernel, 20_000, x0=20, chains=200, burn_in=b, rng=2).draws >= 12
    print(f"burn-in {b}: {100_000 * rare.mean():.1f} in 100,000")
mc.verify.agree_mean(100_000 * rare.mean(axis=1), 100_000 * stats.poisson(3).sf(11), label="with burn-in")

# %% [markdown]
# ## Traces and ACFs can only convict
#
# We chose $b$ by looking at a trace. Always look: a drift, a long flat stretch or a handful of slow swings each prove that a run is too short, and so does an autocorrelation function that stays high. But the converse is false. Here are two random walks on the mixture $\tfrac56 N(0, 1) + \tfrac16 N(5, \tfrac19)$ of [lecture 6](06_random_walk_metropolis.ipynb), both started at 0. Which would you trust?

# %%
two_modes = mc.models.TwoModes()

for (left, right), scale in zip(plots.panels(2, rows=2, sharey="col"), [1 / 3, 1], strict=True):
    draws = mc.sample(walk(two_modes, scale), 4000, x0=0, rng=3).draws
    plots.trace(draws, ax=left).set_title(f"steps of {scale:.2g}: mean {draws.mean():.2f} (exact 0.83)")
    plots.acf(draws, 200, exact=ExactWalk(two_modes, mc.proposals.gaussian(scale)).acf(200), ax=right)

# %% [markdown]
# The upper chain has an even trace, and its estimated autocorrelations fall quickly. The lower one lurches between two levels, and looks much the worse. Yet it is by far the better chain, with an autocorrelation time of 259 against 7,039. The upper chain has never seen the second mode. Its true autocorrelations, in black, stay near 0.8 for hundreds of lags, but the estimate is centered at the run's own mean and knows only the places that the run has been. A chain looks worse, not better, on the day it discovers its mistake.
#
# ## Several chains, far apart
#
# One chain cannot tell us what it has missed, but another chain might. Gelman and Rubin (1992) proposed running several, from starts that are **dispersed** more widely than the target, and asking whether they have come to agree. Here are four on the Orion target of lecture 6, one from each corner of the sky.

# %%
orion = mc.models.Orion()
corners = [[-10, -8], [-10, 8], [10, -8], [10, 8]]
timid = mc.sample(walk(orion, 0.5), 2000, starts=corners, rng=4).draws

left, right = plots.panels(2)
plots.path(timid[:, :300], orion, ax=left)
plots.trace(timid[..., 0], ax=right).set_ylabel("first coordinate");

# %% [markdown]
# In the first 300 steps, on the left, each chain falls toward a nearby star and settles there. Now and then one moves on, as the right panel shows. A chain that stays put would look fine on its own, and together they are damning. To put a number on it, take $m$ chains with $n$ draws each of some quantity, after burn-in. Let chain $j$ have mean $\bar x_j$ and variance $s_j^2$ about *its own* mean, and let $\bar x$ be the mean of all the draws. The variances **within** and **between** chains are
#
# $$W = \frac1m \sum_{j=1}^m s_j^2, \qquad B = \frac{n}{m - 1} \sum_{j=1}^m (\bar x_j - \bar x)^2.$$
#
# A chain that has seen only part of the target has too small a variance, and what it lacks shows up in the differences between chains. So we add the two, and compare the total with $W$:
#
# $$\hat V = \frac{n - 1}{n}\, W + \frac{B}{n}, \qquad \hat R = \sqrt{\hat V / W}.$$
#
# > **Proposition.** Let the chains be independent and each started from $\pi$. Let one draw have finite variance $v$, and write the variance of one chain's mean as $v\, \tau_n / n$. Then $\mathbb{E}[\hat V] = v$ exactly, while $\mathbb{E}[W] = v\,(n - \tau_n) / (n - 1)$.
#
# *Proof.* $B / n$ is the sample variance of $m$ independent chain means, so its expectation is $v \tau_n / n$. For one chain, $(n - 1) s_j^2 = \sum_i (X_i - \mu)^2 - n (\bar x_j - \mu)^2$, which has expectation $n v - v \tau_n$. That gives $\mathbb{E}[W]$, and in $\mathbb{E}[\hat V]$ the terms in $\tau_n$ cancel. $\square$
#
# In a long run $\tau_n$ is close to the autocorrelation time $\tau$, so $\hat R^2 \approx 1 + (\tau - 1)/n$. This tells us what a threshold means. For a slow chain, the old rule $\hat R < 1.1$ asks that each run be worth only about 5 independent draws, and a threshold of 1.01 asks for about 50. (The current rule applies 1.01 to a stricter version of $\hat R$, which we come to below.) Dispersed starts push $\hat R$ higher until they are forgotten, which is what we want. Some books report the ratio without the square root.


# %%
def classic_rhat(x):  # x has shape (chains, n)
    n = x.shape[1]
    W = x.var(axis=1, ddof=1).mean()
    B = n * x.mean(axis=1).var(ddof=1)
    return np.sqrt(((n - 1) / n * W + B / n) / W)


kept = timid[:, 1000:, 0]
print(f"by hand {classic_rhat(kept):.3f}, library {mc.diagnostics.rhat(kept, method='classic'):.3f}")

# %% [markdown]
# That is nowhere near 1. Now follow $\hat R$ as the runs grow, discarding the first half each time, for timid steps and for steps long enough to jump between stars.

# %%
lengths = np.geomspace(100, 200_000, 25).astype(int)
ax = plots.panels()
for scale in [0.5, 2, 8]:
    draws = mc.sample(walk(orion, scale), 200_000, starts=corners, rng=5).draws
    ax.loglog(lengths, [classic_rhat(draws[:, n // 2 : n, 0]) - 1 for n in lengths], ".-", label=f"steps of {scale}")
plots.exact_line(0.01, ax=ax, label=r"$\hat R = 1.01$")
ax.set(xlabel="steps in each chain", ylabel=r"$\hat R - 1$", ylim=(1e-5, 100))
ax.legend(loc="lower left")

near_betelgeuse = orion.nearest_star(draws[:, 100_000:]) == orion.betelgeuse
mc.verify.agree_mean(near_betelgeuse, orion.cell_masses[orion.betelgeuse], label="steps of 8, Pr(nearest Betelgeuse)")

# %% [markdown]
# With steps of 8, $\hat R - 1$ falls roughly as $1/n$, and is under 0.01 after some thousands of steps. Steps of 2 need tens of thousands to stay there, and the timid chains still disagree after 200,000. The curves are jagged, because $B$ is a variance estimated from four numbers; where $B < W$ by chance, $\hat R$ is just below 1 and drops off the plot. One dip below the line proves little.
#
# ## Split and rank-normalized $\hat R$
#
# The classic $\hat R$ compares only the chains' means, and there are three simple ways to fool it. We build them from independent noise, so that each has one fault and no other.

# %%
rng = np.random.default_rng(6)
noise = rng.standard_normal((4, 1000))
first = np.array([[1], [0], [0], [0]])  # picks out chain 0

cases = {
    "healthy": noise,
    "shared drift": noise + np.linspace(-2, 2, 1000),
    "one too narrow": noise * (1 - 0.7 * first),
    "Cauchy, one shifted": rng.standard_cauchy((4, 1000)) + 3 * first,
}

for (top, bottom), name in zip(plots.panels(4, rows=2).T, cases, strict=True):
    for j in [1, 0]:
        plots.trace(cases[name][j], color=f"C{j}", ax=top).set(title=name, ylabel="")
    plots.rank(cases[name], bins=10, ax=bottom).set_xlabel("rank")

# %% [markdown]
# The top row shows chains 0 and 1 of each case. When all the chains drift together, as they may from a common start, their means agree. When one chain is too narrow, like an independence sampler with light tails in [lecture 7](07_other_proposals.ipynb), the means agree again. And with heavy tails a few huge draws inflate $W$ until it hides a real shift.
#
# The bottom row shows **rank plots**. Pool all the draws, replace each by its rank, and make a histogram of each chain's ranks. If the chains have the same law, whatever it is, each histogram is flat. The narrow chain has a hump, since it holds too many middle ranks, and the shifted chain piles up at the high ranks, though the traces showed nothing. A rank plot ignores time, so it misses the drift: look at both rows.
#
# Each fault has a repair. **Split** every chain into halves and treat them as separate chains, so that a drift becomes a disagreement. **Rank-normalize**: replace the draw of rank $k$ among $N$ by the normal quantile $\Phi^{-1}\big((k - 3/8)/(N + 1/4)\big)$, which has no heavy tails. And **fold**: do the same for the distances from the median, so that a difference in spread becomes a difference in mean. Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021) report the larger of the last two.


# %%
def split(x):
    return np.concatenate(np.split(x, 2, axis=1))


def normal_scores(x):
    ranks = stats.rankdata(x).reshape(x.shape)
    return stats.norm.ppf((ranks - 3 / 8) / (x.size + 1 / 4))


def rank_rhat(x):
    folded = np.abs(x - np.median(x))
    return max(classic_rhat(split(normal_scores(x))), classic_rhat(split(normal_scores(folded))))


table = {
    name: {m: mc.diagnostics.rhat(x, method=m) for m in ["classic", "split", "rank"]} for name, x in cases.items()
}
assert all(np.isclose(rank_rhat(x), table[name]["rank"]) for name, x in cases.items())
pd.DataFrame(table).T.map("{:.2f}".format)

# %% [markdown]
# The classic version passes all four. Splitting catches the drift, and the rank version catches all three faults and still passes the healthy chains. It is the library's default, and the `r_hat` of `trace.summary()`. Compute it for every quantity that you mean to report, since chains can agree on one and not on another.
#
# The current rule is that this version be below 1.01. Splitting halves the length of the chains, so now $\hat R^2 \approx 1 + 2(\tau - 1)/n$, and the rule asks that each chain be worth about **100** independent draws, or 400 for four chains. We try it on 200 sets of four chains, with short steps on $N(0, 1)$. They start from exact draws, so their only fault is their length.

# %%
normal, starter = mc.models.Normal(), np.random.default_rng(8)
tau = ExactWalk(normal, mc.proposals.gaussian(0.5)).autocorrelation_time()
for worth in [50, 100, 200]:
    n = 2 * round(worth * tau / 2)
    trace = mc.sample(walk(normal, 0.5), n, starts=normal.draw(starter, 800), rng=worth)
    sets = trace.draws.reshape(200, 4, n)
    rhats = np.array([mc.diagnostics.rhat(chains) for chains in sets])
    predicted = np.sqrt(1 + 2 * (tau - 1) / n)
    print(
        f"chains worth {worth:3} draws: mean R-hat {rhats.mean():.3f}",
        f"(predicted {predicted:.3f}), {np.mean(rhats < 1.01):.0%} of sets pass",
    )
    splits = np.array([classic_rhat(split(chains)) for chains in sets])
    assert abs(splits.mean() - predicted) < 4 * stats.sem(splits)

# %% [markdown]
# At 50 effective draws a chain most sets fail, at 100 the verdict is close to a coin toss, and at 200 nearly all pass. So a value a little above 1.01 need not mean that a chain is stuck. It may only mean that the run is short.
#
# ## A chain that passes everything and is wrong
#
# Here is a run done by the book. It has four chains, dispersed starts, a well-tuned step and a generous burn-in.

# %%
hidden = mc.models.TwoModes(weight=0.5, center=25, sd=1)
starts = [-6, -2, 2, 6]
trace = mc.sample(walk(hidden, 2.4), 10_000, starts=starts, burn_in=1000, rng=7)

left, middle, right = plots.panels(3, height=2.8)
plots.trace(trace.draws[:, :120], ax=left)
plots.acf(trace, 30, ax=middle)
plots.rank(trace, bins=10, ax=right)
trace.summary()[["mean", "sd", "mcse", "r_hat"]].map("{:.2f}".format)

# %% [markdown]
# The traces overlap, the autocorrelations vanish, the ranks are flat and $\hat R$ is 1.00. The mean is 0, give or take a few hundredths. The true mean is 12.5, because half of the target lies in a second mode at 25, and no chain has been near it.
#
# No cleverer diagnostic would have helped. At every point that these chains visited or proposed, the target is proportional to $N(0, 1)$, to more digits than mattered. Run on $N(0, 1)$ with the same seed, they give *the same draws*, and then the draws are right. Any test of the output must give both runs the same verdict.

# %%
twin = mc.sample(walk(mc.models.Normal(), 2.4), 10_000, starts=starts, burn_in=1000, rng=7)
print("the same draws as on N(0, 1):", np.array_equal(trace.draws, twin.draws))

# %% [markdown]
# Our starts were dispersed compared with what we had seen, and not compared with the target. The cure has to come from outside the output. Think about where the model could have other modes, from a symmetry or from a rival explanation of the data. Run an optimizer from many points. Draw the starts from something really wide, such as the prior. And mix in a bold kernel, which by lecture 7 costs little even if it finds nothing. Here one step in five is long.

# %%
bold = mc.mix([walk(hidden, 2.4), walk(hidden, 30)], weights=[0.8, 0.2])
mc.verify.agree_mean(mc.sample(bold, 50_000, starts=starts, burn_in=1000, rng=7).draws, 12.5, label="mean")

# %% [markdown]
# The error bar is far wider than before, and now it covers the truth. But we chose steps of 30 knowing where to look. A mode at 2,500 would have stayed hidden.
#
# A bug is as invisible as a hidden mode. Chains with a wrong Hastings ratio converge to the wrong law, all of them together, and $\hat R$ is delighted. That calls for a test of the code, such as `mc.verify.invariance`.
#
# ## One long chain or many?
#
# If several chains are better than one, are thousands better still? Share a budget of $N$ steps among $m$ chains. With no burn-in, each has a bias of about $h / (N/m)$, where $h$ is now averaged over the starts. Averaging the chains reduces their noise, but not a bias that they share, so the pooled estimate has
#
# $$\text{mean square error} \approx \Big(\frac{m\, h}{N}\Big)^2 + \frac{\sigma_f^2}{N}.$$
#
# The second term does not depend on $m$, and the first grows with it: every chain pays for its own transient. Burn-in helps only while the chains are long enough to afford it. We spend 300,000 steps of size 1 on the probability of the mixture's narrow mode, with starts spread evenly from $-4$ to 7, and discard the first half of each chain. The chains are independent, so the spread of their averages gives an error bar. The first cell follows the law of one chain on a grid, which gives the exact expectation of each estimate.

# %%
grid = np.linspace(-6, 8, 141)  # the walk as a finite chain, as in lecture 7
Q = 0.1 * stats.norm.pdf(grid, grid[:, np.newaxis]) * (1 - np.eye(141))
P = mc.FiniteChain.metropolis_hastings(two_modes, Q + np.diag(1 - Q.sum(axis=1)), states=grid).P

spread, above = (grid > -4.05) & (grid < 7.05), grid > two_modes.antimode
law, chances = spread / spread.sum(), []
for _ in range(30_000):
    law = law @ P
    chances.append(law @ above)  # the exact chance of being in the narrow mode, step by step

# %%
counts, estimates, errors = np.array([10, 30, 100, 300, 1000, 3000]), [], []
for m in counts:
    n = 150_000 // m
    draws = mc.sample(walk(two_modes, 1), n, starts=rng.choice(grid[spread], m), burn_in=n, rng=rng).draws
    shares = np.mean(draws > two_modes.antimode, axis=1)
    estimates.append(shares.mean())
    errors.append(shares.std(ddof=1) / np.sqrt(m))

ax = plots.panels()
ax.errorbar(counts, estimates, 2 * np.array(errors), fmt="o", label="estimate ± 2 standard errors")
ax.semilogx(counts, [np.mean(chances[n : 2 * n]) for n in 150_000 // counts], "k", label="its exact expectation")
plots.exact_line(1 - two_modes.cdf(two_modes.antimode), ax=ax, label="true probability")
ax.set(xlabel="chains that share 300,000 steps", ylabel="probability of the narrow mode");

# %% [markdown]
# Up to a few hundred chains, the split makes little difference. Beyond that each chain is no longer than the autocorrelation time, about 300, and the estimate drifts toward the share of the *starts* that fell on that side. The error bar does not grow to cover this. With 3,000 chains we have a precise measurement, mostly of our own starting law.
#
# Geyer (1992) argued for one long run, which has the least bias and the best chance of reaching somewhere new. Gelman and Rubin argued for several, which can expose one another. A handful of long chains gets most of both benefits, and on a machine with several cores they need take no longer than one.
#
# ## Stopping rules
#
# It is natural to run until the output looks good enough, and then stop. But the theory of $\hat\mu_n$ is for an $n$ fixed in advance. A rule that looks at the draws selects among runs, and the runs that look best are often those that have seen least.
#
# Try this rule on the mixture, with steps of size 1: double the run until the estimated standard error of the mean is below 0.25, or we reach 32,000 steps. Since $\tau = 259$ and the variance is 4.32, that really takes $259 \times 4.32 / 0.25^2 \approx 18{,}000$ steps. We start each run from an exact draw, so that any *fixed* length would be exactly unbiased. The two versions of the rule differ only in when they take their first look.


# %%
def stop_when_precise(draws, n):
    with warnings.catch_warnings(action="ignore"):  # the rule heeds the number, and no warning about it
        while (error := mc.diagnostics.mcse(draws[:n])) > 0.25 and n < len(draws):
            n *= 2
    return n, draws[:n].mean(), error


long_runs = mc.sample(walk(two_modes, 1), 32_000, starts=two_modes.draw(rng, 200), rng=rng).draws

for ax, first_look in zip(plots.panels(2, sharex=True, sharey=True), [250, 8000], strict=True):
    n, estimate, error = np.transpose([stop_when_precise(draws, first_look) for draws in long_runs])
    covered = np.abs(estimate - two_modes.mean) < 2 * error
    ax.semilogx(n * rng.uniform(0.85, 1.15, 200), estimate, ".", alpha=0.6)  # spread sideways, to be seen
    plots.exact_line(two_modes.mean, ax=ax)
    ax.set(xlabel="steps at stopping", ylabel="estimate of the mean", title=f"first look at {first_look:,} steps")
    average = f"{estimate.mean():.2f} ± {estimate.std(ddof=1) / np.sqrt(200):.2f}"
    print(
        f"first look at {first_look}: average estimate {average}, within two errors in {covered.mean():.0%} of runs"
    )
mc.verify.agree_mean(long_runs.mean(axis=1), two_modes.mean, label="always 32,000 steps, average estimate")

# %% [markdown]
# Each dot is one run. On the left, most of them stop at the first look. They have seen only one mode, so they report a small error and an estimate near 0 or near 5. The runs that found both modes saw how uncertain they were, and went on. The rule has made a biased estimate out of an unbiased one, with error bars that miss far more often than the 5% they promise. Stopping the first time that $\hat R$ dips below a threshold selects runs in the same way.
#
# On the right, a minimum length removes most of the harm, but not all: the runs that stop first are still the ones that came out low. Rules of this kind are valid in the limit as the tolerance shrinks, if they are kept from stopping early and the standard error is estimated consistently (Glynn and Whitt, 1992). The cleanest course is to use a pilot run to choose the tuning, the burn-in and $n$, and then report a fresh run of that length.
#
# ## What to remember
#
# - The bias from the start is of order $1/n$, and the standard error of order $1/\sqrt{n}$. The bias can still dominate, above all for rare events. Burn-in removes it cheaply.
# - Run at least four long chains from dispersed starts. Look at traces and rank plots, and ask for a rank-normalized split $\hat R$ below 1.01 for everything that you report.
# - Diagnostics can convict a run and never acquit it. They cannot see a mode that no chain has visited, or a bug that all the chains share.
# - Many short chains share their bias, and stopping as soon as the output looks good creates one.
#
# Once nothing convicts a run, we still have to say how accurate it is. That is [lecture 9](09_error_bars.ipynb), and in [exercise set 5](../exercises/05_error_bars.ipynb), which follows it, you write these diagnostics and try them on some mystery chains.
