# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 17. Polytopes and hit-and-run
#
# You may spend up to one unit of money on ten projects. Each unit spent on project $i$ uses $a_i$ units of some scarce material, of which you have $b$. What does a typical feasible plan look like, and how many feasible plans are there?
#
# The plans form a **polytope**, a bounded region with flat walls:
#
# $$K = \{x \in \mathbb{R}^{10} : x \ge 0,\ \ x_1 + \dots + x_{10} \le 1,\ \ a \cdot x \le b\}.$$
#
# "Typical" asks for the uniform law on $K$, and "how many" for its volume. The same two questions are asked of the flows through a cell's metabolism, and of portfolios under constraints. The density could not be simpler, so all the difficulty is in the geometry. By the end of this lecture you will be able to sample any polytope, to recognize and cure a shape that slows a chain down, and to estimate a volume with an error bar.
#
# The example is from Eric Slud's minicourse on MCMC. We will try five samplers on it, and judge them on the mean of $f(x) = x_1 + \dots + x_6$, with a loose limit $b = \sum a_i / 10$ and a tight one, $b = \sum a_i / 20$. For a simplex with a single cut there are exact formulas, which `CutSimplex` knows.

# %%
import math
import warnings
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.spatial import HalfspaceIntersection

import mcmclib as mc
from mcmclib import plots
from mcmclib.classroom import animate, explore

plots.use_style()

a = np.array([0.513, 0.944, 0.960, 0.116, 0.032, 0.944, 0.691, 0.489, 0.020, 0.710])
loose = mc.models.CutSimplex(a, cut=a.sum() / 10)
tight = mc.models.CutSimplex(a, cut=a.sum() / 20)


def f(x):
    return x[..., :6].sum(axis=-1)


for name, body in ("loose", loose), ("tight", tight):
    print(f"{name}: {body.volume_fraction:.2%} of the simplex, mean of f = {f(body.mean):.4f}")

# %% [markdown]
# ## Rejection
#
# [Lecture 2](02_rejection.ipynb) suggests drawing from a larger region and keeping what lands in $K$. The chance of success is the ratio of the volumes. The unit cube is a hopeless choice: the simplex $\{x \ge 0,\ \sum x_i \le 1\}$ has volume $1/10!$, so it fills one part in 3,628,800. But we can draw from the simplex itself, by taking the gaps between ten sorted uniforms as in [lecture 1](01_inversion.ipynb), and then only the last wall rejects. Here is the idea with two projects.

# %%
small = mc.models.CutSimplex([0.96, 0.2], cut=0.5)


def outline(body, ax):
    corners = HalfspaceIntersection(np.c_[body.A, -body.b], body.center).intersections
    order = np.argsort(np.arctan2(*(corners - body.center).T))
    ax.fill(*corners[order].T, fill=False, color="black")
    ax.set(aspect="equal", xlabel="$x_1$", ylabel="$x_2$")


y = mc.direct.uniform_simplex(2, 500, rng=1)
cuts = a.sum() / np.geomspace(6, 80, 25)

left, right = plots.panels(2)
outline(small, left)
left.plot(*y[small.contains(y)].T, ".", markersize=4, label="kept")
left.plot(*y[~small.contains(y)].T, "x", markersize=3, label="rejected")
left.legend()
right.semilogy(cuts, [mc.models.CutSimplex(a, cut).volume_fraction for cut in cuts], "k")
right.set(xlabel="limit $b$", ylabel="chance of success in 10 dimensions");

# %% [markdown]
# In the plane the waste is modest. In ten dimensions it soon becomes ruinous. Halving $b$ from the loose 0.54 to the tight 0.27 raises the price of a draw from 1.5 proposals to 49, and at the left end of the curve it is over a million. For our two bodies rejection is still affordable, and gives the standard to beat: 100,000 independent draws.

# %%
n = 100_000
bodies = {"loose": loose, "tight": tight}
values = {}  # f along each run


def judge(sampler, run):
    for name, body in bodies.items():
        values[sampler, name] = f(run(body).draws).ravel()
        mc.verify.agree_mean(values[sampler, name], f(body.mean), label=f"{sampler}, {name}")


judge("rejection", lambda body: body.rejection(n, rng=2))

# %% [markdown]
# ## The independence chain
#
# Use the same draws from the simplex as proposals in the independence sampler of [lecture 7](07_other_proposals.ipynb). Target and proposal are both flat, so the Hastings ratio is 1 inside $K$ and 0 outside. The chain visits exactly the points that rejection would keep, and repeats each until the next success. Is that better or worse than throwing the failures away?
#
# > **Proposition.** If a share $p$ of the proposals land in $K$, then in the stationary independence chain every function has $\rho_k = (1 - p)^k$, and so $\tau = (2 - p)/p$.
#
# *Proof.* With probability $(1 - p)^k$ all of $k$ proposals fail, and $X_k = X_0$. Otherwise $X_k$ is a fresh uniform point, independent of $X_0$. Neither event depends on $X_0$, so the correlation is $(1 - p)^k$. Then $\tau = 1 + 2 \sum_{k \ge 1} (1 - p)^k = (2 - p)/p$. $\square$
#
# So $n$ proposals are worth $np$ independent draws to rejection, and $np / (2 - p)$ to the chain. The repeats give the points random weights, and when $p$ is small that doubles the variance.

# %%
judge("independence", lambda body: mc.sample(body.independence(), n, burn_in=1000, rng=3))

# %% [markdown]
# A chain earns its keep only if it uses what it knows: that the current point is in $K$, and so points near it probably are too.
#
# ## A multiplicative proposal
#
# The coordinates are positive and of very different sizes, which suggests changing each by a random percentage. We also know where the volume is. Let $s(x) = \max(\sum x_i,\ a \cdot x / b)$, which is 0 at the origin and 1 on the far walls. The points with $s(x) \le t$ form a copy of $K$ shrunk by the factor $t$, so they hold a share $t^{10}$ of the volume. Nearly two thirds of it has $s(x) > 0.9$. So first slide $x$ along its ray to just short of the far wall, and then jiggle it:
#
# $$y_i = \frac{x_i\, e^{Z_i}}{\gamma(x)}, \qquad \gamma(x) = (1 + \beta)\, s(x), \qquad Z_i \sim N(0, \alpha) \text{ independently}.$$
#
# We take the variance $\alpha = 0.04$ and the margin $\beta = 0.05$. This proposal is far from symmetric. Write $g_x = \log \gamma(x)$ and $D_i = \log(y_i / x_i)$. Then $\log y_i$ is normal with mean $\log x_i - g_x$, and $y_i$ has the lognormal density, so
#
# $$q(y \mid x) \propto \prod_i \frac{1}{y_i} \exp\left(-\frac{(D_i + g_x)^2}{2\alpha}\right), \qquad q(x \mid y) \propto \prod_i \frac{1}{x_i} \exp\left(-\frac{(g_y - D_i)^2}{2\alpha}\right).$$
#
# The target is flat. With $S = \sum D_i$ and $d = 10$, expanding the squares gives, for $y \in K$,
#
# $$\log r = S + \frac{g_x + g_y}{\alpha} \left(S + \frac{d}{2}(g_x - g_y)\right). \tag{1}$$
#
# The leading $S$ comes from the factors $1/y_i$, the Jacobian of the logarithm. It is easy to lose, so let us see what losing it does.


# %%
def multiplicative(body, jacobian, alpha=0.04, beta=0.05):
    def log_gamma(x):
        return np.log((1 + beta) * max(x.sum(), a @ x / body.cut))

    def propose(x, rng):
        g_x = log_gamma(x)
        y = x * np.exp(rng.normal(0, alpha**0.5, 10) - g_x)
        g_y, S = log_gamma(y), np.log(y / x).sum()
        return y, jacobian * S + (g_x + g_y) * (S + 10 / 2 * (g_x - g_y)) / alpha

    return mc.metropolis_hastings(body, propose)


ax = plots.panels(height=2.8)
for jacobian, label in (True, "with the Jacobian"), (False, "without"):
    draws = mc.sample(multiplicative(tight, jacobian), 15_000, x0=tight.mean, rng=4).draws
    plots.trace(np.log10(draws.min(axis=-1)), ax=ax, label=label)
ax.set_ylabel(r"$\log_{10}$ of the smallest $x_i$");

# %% [markdown]
# With the Jacobian, the smallest coordinate dips now and then and always recovers. Without it, the ratio is the right one for the density $\prod 1/x_i$ on $K$. That has infinite mass at the walls $x_i = 0$, so the chain has no stationary law, and sinks into them. Yet every draw is in $K$, and the average of $f$ stays plausible. It just depends on when you stop: over many runs from exact draws it is about 0.41 after 1,000 steps and 0.36 after 10,000, where the truth is 0.473. The library's kernel uses all of (1).

# %%
judge("multiplicative", lambda body: mc.sample(body.multiplicative(), n, burn_in=1000, rng=5))

# %% [markdown]
# ## Gibbs
#
# Both chains so far guess, and then ask whether the guess is in $K$. With flat walls we can compute where $K$ ends. Hold all coordinates but $x_i$ fixed. The uniform law restricted to that line is uniform on an interval, which starts at 0 and ends at the nearer of the two far walls:
#
# $$x_i \mid \text{the rest} \ \sim\ \operatorname{Uniform}\left(0,\ \min\left\{1 - \sum_{j \ne i} x_j,\ \ \frac{b - \sum_{j \ne i} a_j x_j}{a_i}\right\}\right).$$
#
# That is a Gibbs sampler, with nothing to tune and nothing rejected.


# %%
def gibbs_sweep(x, rng):
    for i in range(10):
        x[i] = 0  # so that the sums are over the others
        x[i] = rng.random() * min(1 - x.sum(), (tight.cut - a @ x) / a[i])
    return x


draws = mc.sample(gibbs_sweep, 5000, x0=tight.mean, rng=6).draws
mc.verify.agree_mean(f(draws), f(tight.mean), label="by hand, tight")

judge("Gibbs", lambda body: mc.sample(body.gibbs(), n, burn_in=1000, rng=7))

# %% [markdown]
# ## Hit-and-run
#
# Nothing in that argument needs the line to be parallel to an axis. **Hit-and-run** (Boneh and Golan, 1979; Smith, 1984) picks a direction $u$ uniformly at random, finds the **chord** in which the line $x + tu$ meets $K$, and moves to a uniform point of it.
#
# Write a general polytope as $Ax \le b$, where $b$ is now a vector and each row is one wall. Ours has twelve. The point $x + tu$ is inside wall $k$ if
#
# $$t\, (Au)_k \le (b - Ax)_k.$$
#
# The right side is the **slack** at that wall, and $(Au)_k$ is the rate at which the move uses it up. A wall with a positive rate bounds $t$ from above, and one with a negative rate from below. For the direction, take $d$ independent standard normals: their joint density depends only on the length, so it favors no direction, and the length does not change the chord.


# %%
def chord(body, x, u):
    slack, rate = body.b - body.A @ x, body.A @ u
    ahead, behind = rate > 0, rate < 0
    return np.max(slack[behind] / rate[behind]), np.min(slack[ahead] / rate[ahead])


def hit_and_run_step(body, x, rng):
    u = rng.standard_normal(len(x))
    low, high = chord(body, x, u)
    return x + rng.uniform(low, high) * u


# %% [markdown]
# We start this one close to a corner. Before you press play: will the first few steps be longer or shorter than the later ones?

# %%
rng = np.random.default_rng(8)
path = [np.array([0.004, 0.99])]
for _ in range(24):
    path.append(hit_and_run_step(small, path[-1], rng))
path = np.array(path)


def first_steps(k):
    ax = plots.panels(height=3.6)
    outline(small, ax)
    x, u = path[k - 1], path[k] - path[k - 1]
    ax.plot(*path[: k + 1].T, ".-", linewidth=0.6, label="chain")
    ax.plot(*(x + np.outer(chord(small, x, u), u)).T, linewidth=2, label="latest chord", zorder=1)
    ax.set(xlim=(-0.05, 1.1), ylim=(-0.05, 1.05), title=f"step {k}")
    ax.legend(loc="upper right")


animate(first_steps, range(1, 25))

# %% [markdown]
# Near a corner most lines leave the body at once, so the chords are short until a lucky direction points into the open. The steps then grow to the size of the body, with no tuning from us.
#
# > **Theorem (hit-and-run).** Let $K$ be a bounded convex body in $\mathbb{R}^d$ with an interior. Hit-and-run is reversible for the uniform law on $K$, and converges to it from every interior point.
#
# *Proof.* Let $\ell(x, y)$ be the length of the chord through $x$ and $y$, and $\omega_d$ the area of the unit sphere. The direction has density $1/\omega_d$, two opposite directions give the same line, and the position along the chord has density $1/\ell$. In polar coordinates around $x$, a step therefore has the density
#
# $$p(x, y) = \frac{2}{\omega_d\, \ell(x, y)\, \lVert y - x \rVert^{d - 1}}.$$
#
# This is symmetric in $x$ and $y$, which is detailed balance for a flat target. If $D$ is the diameter of $K$, then $p(x, y) \ge 2 / (\omega_d D^d)$ for all interior $x$ and $y$. So each step is, with some fixed probability $\varepsilon > 0$, a fresh uniform draw, and after $n$ steps the law is within $(1 - \varepsilon)^n$ of uniform. $\square$
#
# That $\varepsilon$ is absurdly small in ten dimensions. The truth is much better: Lovász and Vempala (2006) proved that the number of steps needed is polynomial in $d$ and in $R/r$, where $K$ holds a ball of radius $r$ and lies in one of radius $R$. A start very near a wall adds only a logarithmic factor.
#
# Still, it is best to start well inside. The library uses the **Chebyshev center**, the center of a largest ball in $K$. The distance from $x$ to wall $k$ is its slack divided by the length of the row $A_k$. So the center solves a linear program: maximize $r$, over $x$ and $r$, subject to $(Ax)_k + r \lVert A_k \rVert \le b_k$ for every $k$. Building a `Polytope` also checks that there is a uniform law to sample.

# %%
triangle = mc.models.Polytope(A=[[-1, 0], [0, -1], [4, 3]], b=[0, 0, 12])
print(f"center ({triangle.center[0]:.2f}, {triangle.center[1]:.2f}), radius {triangle.radius:.2f}")

for A, b in (triangle.A, [0, 0, -1]), (triangle.A, [0, 0, 0]), (triangle.A[1:], [0, 12]):
    try:
        mc.models.Polytope(A, b)
    except ValueError as error:
        print(str(error).partition(". ")[0])

# %% [markdown]
# A Gibbs sweep draws from ten chords. To be fair to hit-and-run, we count ten of its steps as one draw.

# %%
judge("hit-and-run", lambda body: mc.sample(body.hit_and_run(), n, burn_in=1000, thin=10, rng=9))

# %% [markdown]
# ## Five samplers, block by block
#
# On $f$, all five agree with the exact answer, within their own error bars. To compare those, cut each run into 20 blocks of 5,000 draws and plot the mean of each block, as batch means did in [lecture 9](09_error_bars.ipynb). The tighter the cluster, the better the sampler.

# %%
samplers = ["rejection", "independence", "multiplicative", "Gibbs", "hit-and-run"]

for ax, (name, body) in zip(plots.panels(2, sharey=True), bodies.items(), strict=True):
    for sampler in samplers:
        ax.plot(values[sampler, name].reshape(20, -1).mean(axis=1), [sampler] * 20, "o", alpha=0.5)
    plots.exact_line(f(body.mean), ax=ax, vertical=True, label=None)
    ax.set(title=name, xlabel="block mean of $f$", xlim=f(body.mean) + np.array([-0.1, 0.1]))

taus = pd.Series({key: mc.diagnostics.autocorrelation_time(run) for key, run in values.items()})
taus.unstack().loc[samplers].round(1).rename_axis(columns="autocorrelation time")

# %% [markdown]
# Rejection has $\tau = 1$, but remember its hidden price of 1.5 or 49 proposals a draw. The independence chain is near the 2.0 and 98 that the proposition predicts: excellent on the loose body, poor on the tight one. The multiplicative chain, the most elaborate of the five, changes a coordinate by about 20% in an accepted step, and takes a long random walk to make a small one large. Do not rank it by its row of the table: the next section shows that those two numbers are not its $\tau$.
#
# Gibbs is nearly as good as independent draws, whatever share of the simplex is left. It beats hit-and-run because this body suits it: ten of the twelve walls are parallel to all the axes but one. A typical point is close to some wall $x_j = 0$, which cuts short a chord in a random direction and does not hinder a move along any other axis. Hit-and-run is also several times slower on the tight body than on the loose one. The reason is not size but shape: the tight body still reaches 1 along the axes of the three cheapest projects, and less than 0.3 along those of the three dearest.
#
# ## An error bar that cannot be trusted
#
# We know a second exact answer. Since $\Pr(s(X) \le t) = t^{10}$, the mean of $s$ is $10/11$. Here are 20 runs of the multiplicative chain on the tight body, each as long as before, and 20 with a wider proposal.

# %%
def s(x):
    return np.maximum(x.sum(axis=-1), x @ a / tight.cut)


s_runs = {}
for alpha, beta in (0.04, 0.05), (0.4, 0.2):
    kernel = tight.multiplicative(alpha, beta)
    runs = (mc.sample(kernel, n, burn_in=1000, rng=seed) for seed in range(20))
    s_runs[alpha, beta] = np.array([s(run.draws[0]) for run in runs])

# %%
for ax, (tuning, runs) in zip(plots.panels(2, sharey=True), s_runs.items(), strict=True):
    means = runs.mean(axis=1)
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        bars = 2 * np.array([mc.diagnostics.mcse(run) for run in runs])
    ax.errorbar(range(20), means, bars, fmt="o", markersize=3)
    plots.exact_line(10 / 11, ax=ax, label=None)
    ax.set(xlabel="seed", ylabel="mean of $s$", xticks=range(0, 20, 5), ylim=(0.895, 0.925))
    ax.set_title(r"$\alpha = {}$, $\beta = {}$".format(*tuning))
    ax.label_outer()
    misses = np.sum(abs(means - 10 / 11) > bars)
    print(f"alpha = {tuning[0]}: {misses} of 20 bars miss, and mcse warns of {len(warned)}")
    print(f"  a typical run gets down to s = {np.median(runs.min(axis=1)):.2f}")

# %% [markdown]
# The bars are two standard errors each way, so about one in 20 should miss. On the left nine do, all of them too high, and the shortest bars are the most wrong. Seed 14 errs the other way: its mean, 0.87, is off the chart, and it is the only run that draws a warning.
#
# The ratio (1) is right, and the fault is in the proposal. It always starts from near the far wall, so it seldom reaches the interior. To give the interior its share all the same, the chain must stay there for very long when it does arrive: over a hundred steps at $s = 0.7$, and thousands at $s = 0.6$. This is the light-tailed proposal of [lecture 7](07_other_proposals.ipynb) again. A typical run never gets below $s = 2/3$, where 1.7% of the volume lies, and an error bar knows only what the run has seen.
#
# Nor does a longer run settle on a value of $\tau$. It finds deeper traps.
#
# > **Proposition.** For the multiplicative chain, with any $\alpha$ and $\beta$, both $s$ and $f$ have $\tau = \infty$.
#
# <details><summary>Proof</summary>
#
# Let $h$ be $s$ or $f$, with mean $\mu > 0$, and let $B$ be the set where $s \le t$. Write $Q$ for the chance that a step of the stationary chain enters $B$. For any reversible chain,
#
# $$(\tau + 1) \operatorname{Var}_\pi(h) \ \ge\ 2\, \mathbb{E}_\pi\big[(h - \mu)\, \mathbf{1}_B\big]^2 \big/\, Q.$$
#
# This is the Cauchy-Schwarz inequality for the inner product $\langle u, v \rangle = \mathbb{E}_\pi[u\, (I - P)\, v]$. Take $v = \mathbf{1}_B$, which has $\langle v, v \rangle = Q$, and $u = \sum_{k \ge 0} P^k (h - \mu)$, which has $\langle u, u \rangle = (\tau + 1) \operatorname{Var}_\pi(h) / 2$. (If that sum diverges, put $\lambda^k$ into it and let $\lambda$ rise to 1.)
#
# Now $B$ is $K$ shrunk by the factor $t$, and $h$ shrinks with it, so the expectation is $t^{10} (t - 1)\, \mu$. From any $x$, a proposal has $s(y) \ge \min_i e^{Z_i} / (1 + \beta)$, so $Q \le 10\, \Phi\big(\log((1 + \beta)\, t) / \sqrt\alpha\big)$. As $t \to 0$, that falls faster than every power of $t$, and the lower bound grows without limit. $\square$
#
# </details>
#
# Averages still converge, but more slowly than $1 / \sqrt{n}$, and an estimate of $\tau$ is finite only because the run is. What matters in practice is how much probability the traps hold. The wider proposal, on the right, gets down to about $s = 0.35$, and leaves out less than one part in 10,000 of the volume, far too little to show in runs of this length. Its bars are both honest and shorter. So test an error bar where you know the answer, and on a quantity that looks where the chain seldom goes.
#
# ## Long, thin bodies
#
# Hit-and-run's merit is that it does not depend on the axes. It does depend on the shape. Take a box in ten dimensions with nine sides of length 1 and one long side, and tilt it so that the long side points along the diagonal. We follow the position along that side. Which sampler will cope as the box gets longer: Gibbs, hit-and-run, both or neither?

# %%
diagonal = np.ones(10) / np.sqrt(10)
v = diagonal - np.eye(10)[0]
mirror = np.eye(10) - 2 * np.outer(v, v) / (v @ v)  # swaps the first axis and the diagonal


def needle(length):
    sides = np.r_[length, np.ones(9)]
    return mc.models.Polytope(np.r_[mirror, -mirror], np.r_[sides, sides] / 2)


def along_the_needle(length):
    body = needle(length)
    runs = [
        ("Gibbs", body.gibbs(), 1),
        ("hit-and-run", body.hit_and_run(), 10),
        ("rounded first", body.hit_and_run(rounded=True), 10),
    ]
    for ax, (title, kernel, thin) in zip(plots.panels(3, height=2.6, sharey=True), runs, strict=True):
        draws = mc.sample(kernel, 1000, x0=np.zeros(10), thin=thin, rng=10).draws
        plots.trace(draws @ diagonal / length, ax=ax)
        ax.set(title=title, xlabel="draw", ylabel="", ylim=(-0.52, 0.52))
    ax.figure.axes[0].set_ylabel("position / length")


explore(along_the_needle, length=[1, 3, 10, 30, 100, 1000], start={"length": 100})

# %% [markdown]
# Neither. Almost every direction soon meets a side wall, so the steps are as short as the box is narrow, and a random walk needs a number of them that grows as the square of the length. At length 100, neither chain has seen even half of the box in 1,000 draws.
#
# The third panel is the cure. A linear map has a constant Jacobian, so it takes a uniform law to a uniform law. Choose the map $x = c + Tz$ so that the body is round in $z$, sample there, and map the draws back. This is **rounding**, and for hit-and-run it simply means using the direction $Tu$ in place of $u$. For $T$ one can take a square root of the covariance of a pilot run. The library needs no pilot: it maps the unit ball onto nearly the largest ellipsoid inside the body. John (1948) proved that the largest one, enlarged $d$ times, contains the body, so after rounding $R/r$ is at most about $d$, however thin the body was. Even our tight body gains from it.

# %%
draws = mc.sample(tight.hit_and_run(rounded=True), n, burn_in=1000, thin=10, rng=14).draws
before, after = taus["hit-and-run", "tight"], mc.diagnostics.autocorrelation_time(f(draws))
print(f"autocorrelation time: {before:.0f} before rounding, {after:.0f} after")

# %% [markdown]
# ## Hit-and-run for any density
#
# For a general target, pick $u$ as before and draw $t$ from the density proportional to $\tilde\pi(x + tu)$. For a fixed $u$ this is a Gibbs update in rotated coordinates, so it leaves $\pi$ invariant. The direction is chosen without looking at $x$, so hit-and-run is a mixture of such updates, and leaves $\pi$ invariant too.
#
# We can seldom draw $t$ exactly, and need not: any update that is invariant on the line will do. `mc.hit_and_run` uses one step of the slice sampler from [lecture 16](16_slice_sampling.ipynb). Recall the two disks of [lecture 13](13_when_gibbs_struggles.ipynb), where no line parallel to an axis meets both, and the Gibbs sampler was trapped until we found a good rotation. Hit-and-run tries them all.

# %%
disks = mc.models.TwoDisks()
draws = mc.sample(mc.hit_and_run(disks, width=6), 200_000, x0=[1, 1], rng=11).draws
in_small = disks.in_small(draws)

left, right = plots.panels(2)
plots.path(draws[:, :400], disks, ax=left)
plots.running_mean(in_small, exact=disks.small_probability, ax=right)
right.set(ylim=(0, 0.2), ylabel="share of time in the small disk")

mc.verify.agree_mean(in_small, disks.small_probability, label="small disk")

# %% [markdown]
# Now and then a line passes through both disks and the chain jumps the gap, often enough to give the small disk its right share. The width matters here. The gap is 0.57 across, and a slice sampler with a shorter interval could never see the other side.
#
# ## Volume
#
# Uniform draws from $K$ do not tell us its volume: it is the normalizing constant, the one thing that a chain never needs. Rejection does estimate it, as a success rate $p$, but with a relative error of $\sqrt{(1 - p)/(np)}$, which is useless when $p$ is tiny.
#
# The way out is to replace one tiny ratio by many moderate ones. Take nested bodies $K_0 \supset K_1 \supset \dots \supset K_m$. Their volumes form a **telescoping product**,
#
# $$\frac{\operatorname{vol} K_m}{\operatorname{vol} K_0} = p_1\, p_2 \cdots p_m, \qquad p_k = \frac{\operatorname{vol} K_k}{\operatorname{vol} K_{k-1}},$$
#
# and $p_k$ is the share of its time that a chain in $K_{k-1}$ spends in $K_k$. If we know the volume at one end, we get it at the other. With an independent chain for each factor, the errors of the $\log \hat p_k$ add in squares, and a small error in a log is a relative error:
#
# $$\text{relative error of the product} \approx \sqrt{\sum_k \left(\frac{\operatorname{se}(\hat p_k)}{\hat p_k}\right)^2}. \tag{2}$$
#
# Each standard error must allow for autocorrelation. If every $p_k$ is about $1/2$, then $m = \log_2(1/p)$, each term is about $\tau / n$, and a given accuracy costs steps in proportion to $m^2$ in all, where rejection needs $2^m$. Let us start from the whole simplex, and tighten the limit in stages down to a quarter of the tight one.

# %%
limits = np.r_[a.max(), a.sum() / np.geomspace(10, 80, 13)]
nested = [mc.models.CutSimplex(a, limit) for limit in limits]
rng = np.random.default_rng(12)

shares, errors = [], []
for outer, inner in pairwise(nested):
    inside = inner.contains(mc.sample(outer.gibbs(), 20_000, burn_in=200, rng=rng).draws)
    shares.append(inside.mean())
    errors.append(mc.diagnostics.mcse(inside) / inside.mean())

product = np.prod(shares)
mc.verify.agree(product, nested[-1].volume_fraction, product * np.linalg.norm(errors), label="share")

ax = plots.panels(height=2.8)
ax.semilogy(limits[1:], [body.volume_fraction for body in nested[1:]], "k", label="exact")
ax.semilogy(limits[1:], np.cumprod(shares), "o", label="product so far")
ax.set(xlabel="limit $b$", ylabel="share of the simplex")
ax.legend();

# %% [markdown]
# From right to left, each dot is the one before it times one estimated share. The dots follow the exact curve down through six powers of ten. Some 260,000 sweeps have measured the last body to within a few percent, and as many proposals from the simplex would most likely not have hit it once.
#
# A general polytope has no handy limit to tighten, so `volume` uses balls, after Dyer, Frieze and Kannan (1991). It rounds the body, which divides the volume by the known factor $\lvert \det T \rvert$. It then intersects the body with smaller and smaller balls, until what is left is a ball, whose volume is known. A pilot run chooses the radii and the run length, and the error bar comes from 64 independent runs.

# %%
volume = tight.volume(rng=13)
exact = tight.volume_fraction / math.factorial(10)
mc.verify.agree(volume.value, exact, volume.standard_error, label="volume of the tight body")

# %% [markdown]
# An error bar is a claim that can be tested. The tilted box of length 10,000 has volume 10,000. Here are 30 estimates, each with two standard errors on either side.

# %%
box = needle(10_000)
estimates = [box.volume(rng=seed) for seed in range(30)]

ax = plots.panels(height=2.6)
ax.errorbar(range(30), [e.value for e in estimates], [2 * e.standard_error for e in estimates], fmt="o")
plots.exact_line(10_000, ax=ax, label=None)
ax.set(xlabel="seed", ylabel="volume");

# %% [markdown]
# About 19 bars in 20 should cross the line, and these are in keeping with that. The rounding is what makes it so. Without it each chain would explore a short stretch of the box, and report a wrong share with confidence.
#
# ## What to remember
#
# - Rejection and the independence chain both pay in inverse proportion to the share of the envelope that the body fills, and in many dimensions that share is usually tiny.
# - A multiplicative proposal needs its Jacobian. Without it the draws are all feasible, and wrong.
# - A correct chain that seldom enters a region must stick there. A run that has missed the region reports too small an error, and the true $\tau$ may be infinite.
# - Gibbs and hit-and-run draw uniformly from a chord through the current point, with no tuning and no rejection. For a general density, any invariant update along the line will do.
# - Both crawl in a long, thin, tilted body. Round it first.
# - A volume is a product of moderate ratios, each estimated by a chain. Their relative errors add in squares.
#
# In [exercise set 11](../exercises/11_slices_and_polytopes.ipynb) you write a chord and a hit-and-run step, and estimate a volume. We caught the lost Jacobian here because we knew where to look. [Lecture 18](18_testing.ipynb) shows how to catch such bugs when you do not.
