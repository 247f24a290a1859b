# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 7. Other proposals, and combining them
#
# A random walk knows nothing about its target but a step size. On the mixture $\tfrac56 N(0, 1) + \tfrac16 N(5, \tfrac19)$ of [lecture 6](06_random_walk_metropolis.ipynb), a well-tuned one has an autocorrelation time of $\tau = 8.3$ for $x$: it takes eight steps to learn what one independent draw would tell us about the mean. Usually we know more than that about a target. We know roughly where it lies, or that it lives on the positive numbers, or which coordinates move together. How can a proposal use such knowledge, and what happens when the knowledge is wrong?
#
# By the end of this lecture you will be able to work out the Hastings ratio for four new kinds of proposal, to say how each of them fails, and to combine several into one sampler that is never much worse than the best of them.

# %%
import warnings
from itertools import permutations

import numba
import numpy as np
from scipy import stats

import mcmclib as mc
from mcmclib import plots
from mcmclib.classroom import explore

plots.use_style()

two_modes = mc.models.TwoModes()
normal = mc.models.Normal()

# %% [markdown]
# ## The independence sampler
#
# Suppose that we can draw from a law $q$ that resembles $\pi$. Then propose from it, wherever the chain happens to be: $q(y \mid x) = q(y)$. The Hastings ratio becomes
#
# $$r(x, y) = \frac{\pi(y)\, q(x)}{\pi(x)\, q(y)} = \frac{w(y)}{w(x)}, \qquad w = \frac{\pi}{q}.$$
#
# This is the **independence sampler**, and $w$ is the importance weight of [lecture 3](03_importance_sampling.ipynb). The proposals are independent but the draws are not. Where $q$ supplies too few points, $w$ is large, and the chain makes up the shortfall by waiting there.
#
# Since no proposal depends on the chain, we can draw and weigh them all in advance. The loop only decides which of them to hold.


# %%
def independence_sampler(y, log_w, rng):
    log_u = np.log(rng.random(len(y)))
    held = np.zeros(len(y), dtype=int)  # start at the first proposal
    for i in range(1, len(y)):
        accept = log_u[i] < log_w[i] - log_w[held[i - 1]]
        held[i] = i if accept else held[i - 1]
    return y[held]


def weight(x):
    return (5 / 6 * stats.norm.pdf(x) + 1 / 6 * stats.norm.pdf(x, 5, 1 / 3)) / q.pdf(x)


q = stats.norm(1, 3)
rng = np.random.default_rng(1)
y = q.rvs(20_000, random_state=rng)
draws = independence_sampler(y, np.log(weight(y)), rng)
mc.verify.agree_mean(draws, two_modes.mean, label="mean")

# %%
x = np.linspace(-6, 8, 1401)
M = weight(x).max()

left, right = plots.panels(2)
plots.histogram(draws, two_modes, limits=(-6, 8), ax=left)
plots.density(q, limits=(-6, 8), color="C1", label="proposal", ax=left)
right.plot(x, weight(x), "k")
right.set(xlabel="$x$", ylabel="weight $w(x)$", title=f"largest weight {M:.2f}");
# %% [markdown]
# The proposal $N(1, 3^2)$ is a crude likeness, but it covers both modes, and the histogram fits the target. The weight peaks in the narrow mode, where $q$ falls furthest short, and dies away in the tails. That one number, the largest weight, controls the whole chain.
#
# > **Theorem (bounded weights).** Let $\pi$ and $q$ be normalized, with $\pi(x) \le M q(x)$ for all $x$. From any start of positive density, the law of $X_n$ in the independence sampler is within total variation distance $(1 - 1/M)^n$ of $\pi$.
#
# *Proof.* The density of proposing $y$ and accepting it is
#
# $$q(y) \min\Big\{1,\ \frac{w(y)}{w(x)}\Big\} = \pi(y) \min\Big\{\frac{1}{w(y)},\ \frac{1}{w(x)}\Big\} \ge \frac{\pi(y)}{M}.$$
#
# So a step can be carried out in two stages: with probability $1/M$ draw from $\pi$, whatever $x$ is, and otherwise draw from what is left of the step's law. Once the first branch has been taken the chain has the law $\pi$, and keeps it. The chance that it is not taken in $n$ steps is $(1 - 1/M)^n$. $\square$
#
# The condition is the one that [rejection sampling](02_rejection.ipynb) needs, and $1/M$ is that method's acceptance rate. So the chain has a rejection sampler hidden inside it, and accepts at least as often. The difference is that you need not *know* $M$, or the normalizing constant of $\pi$, to run it.
#
# ## Three uses for the same proposals
#
# Rejection keeps some of the proposals, importance sampling weights them all, and the independence sampler repeats some and skips others. Which gets the most out of them? We measure each by its $\tau$: the variance of its estimate of the mean from $n$ proposals, divided by the variance from $n$ exact draws.
#
# For rejection $\tau = M$, and for self-normalized importance sampling $\tau = \mathbb{E}_\pi[w\,(x - \mu)^2] / \operatorname{Var}_\pi(x)$. For the chain, `ExactWalk` will not do, since it knows only random walks. But its method works for any proposal on the line: replace the line with a grid, take $Q(x, y)$ to be $q(y \mid x)$ times the spacing, and use the exact matrix of [lecture 5](05_metropolis_hastings.ipynb). A spacing of 0.1 gives about three digits. To measure $\tau$ instead, repeat an experiment many times and take the variance of its estimates. These helpers will serve for the whole lecture.

# %%
grid = np.linspace(-6, 8, 141)


def exact_matrix(target, density):
    Q = 0.1 * density(*np.meshgrid(grid, grid))  # density(y, x) of proposing y from x
    np.fill_diagonal(Q, 0)
    Q += np.diag(1 - Q.sum(axis=1))  # a proposal beyond the grid is rejected
    return mc.FiniteChain.metropolis_hastings(target, Q, states=grid).P


def exact_tau(target, P):
    return mc.FiniteChain(P).asymptotic_variance(grid) / target.variance


def measured_tau(target, estimates, n):
    tau = n * np.var(estimates, ddof=1) / target.variance
    return tau, tau * np.sqrt(2 / (len(estimates) - 1))  # with its standard error


# %%
y = q.rvs((500, 1000), random_state=rng)  # 500 experiments, of 1,000 proposals each
w = weight(y)

rejection = np.average(y, weights=rng.random(y.shape) < w / M, axis=1)
importance = np.average(y, weights=w, axis=1)
chain = [independence_sampler(row, log_w, rng).mean() for row, log_w in zip(y, np.log(w), strict=True)]

tau_importance = q.expect(lambda x: (weight(x) * (x - two_modes.mean)) ** 2, lb=-6, ub=8) / two_modes.variance
tau_chain = exact_tau(two_modes, exact_matrix(two_modes, lambda y, x: q.pdf(y)))
for name, estimates, exact in [
    ("rejection", rejection, M),
    ("importance sampling", importance, tau_importance),
    ("independence sampler", chain, tau_chain),
]:
    tau, error = measured_tau(two_modes, estimates, 1000)
    mc.verify.agree(tau, exact, error, label=f"tau, {name}")

# %% [markdown]
# The chain, at $\tau = 4.2$, is twice as efficient as the random walk. But it comes last of the three. Rejection, which has to know $M$, gives 3.7. Importance sampling gives 2.3, because the chain's repeat counts are only a noisy version of the weights. If an independence proposal is all that you have, weight it. The reason to make it a Markov step is that it can then be combined with other steps, as it will be below.
#
# ## Light tails
#
# Now let the target be $N(0, 1)$ and the proposal $N(0, s^2)$. Predict before you move the slider: which does more harm, a proposal that is three times too wide or one that is three times too narrow? And will the acceptance rate tell you?


# %%
def narrow_or_wide(s):
    proposal = mc.proposals.independence(mc.models.Normal(0, s))
    trace = mc.sample(mc.metropolis_hastings(normal, proposal), 5000, x0=0, rng=2)
    left, right = plots.panels(2, height=2.8)
    plots.trace(trace, ax=left).set(ylim=(-4, 4), title=f"{trace.acceptance_rate[0]:.0%} accepted")
    plots.histogram(trace, normal, bins=np.linspace(-4, 4, 41), ax=right)
    right.set(xlim=(-4, 4), ylim=(0, 0.9), title=f"variance {trace.draws.var():.2f} (exact 1)")


explore(narrow_or_wide, s=[0.25, 0.33, 0.5, 0.7, 1, 1.5, 2, 3, 4], start={"s": 0.33})

# %% [markdown]
# At $s = 3$ the weight is at most 3, and the chain is merely a little wasteful. At $s = 0.33$ the acceptance rate is no lower, yet the histogram has no tails, and the trace sticks whenever it nears its edges. The weight $w(x) = s \exp\{(s^{-2} - 1)\, x^2 / 2\}$ is unbounded for every $s < 1$, and the formula in the proof shows what that does. The chance of leaving $x$ is
#
# $$\int \pi(y) \min\Big\{\frac{1}{w(y)},\ \frac{1}{w(x)}\Big\}\, dy \le \frac{1}{w(x)}.$$
#
# The chain almost never reaches the tails, and pays its debt to them in rare, enormous visits. A run without such a visit is too narrow, and may give little sign of it. Mengersen and Tweedie (1996) showed that with unbounded weights no geometric rate of convergence holds at all.
#
# The cure for that is a proposal with tails heavier than the target's, such as a Student $t$. Here are two proposals of scale $1/2$, each started at $x = 4$. For the normal one $w(4) > 10^{10}$.

# %%
for name, law in [("normal", mc.models.Normal(0, 0.5)), ("t(3)", stats.t(3, scale=0.5))]:
    kernel = mc.metropolis_hastings(normal, mc.proposals.independence(law))
    with warnings.catch_warnings(record=True) as caught:
        trace = mc.sample(kernel, 4000, x0=4, rng=3)
    print(f"{name} proposal: {trace.acceptance_rate[0]:.0%} accepted.", *(w.message for w in caught))
mc.verify.agree_mean(trace.draws**2, 1, label="with the t proposal, mean of x²")

# %% [markdown]
# The first chain never moves, and the second is healthy. Heavy tails make $M$ finite, though, and not small. A far mode makes it enormous, as in lecture 3, and so does dimension. With $d$ independent coordinates, each proposed equally well, the bound is $M^d$. Like the methods of Part I, the independence sampler needs a small $d$ or an excellent $q$.
#
# ## The autoregressive proposal
#
# A random walk centers its proposal at $x$, and an independence sampler at a fixed point $c$. The **autoregressive proposal** (Tierney, 1994) includes both:
#
# $$y = c + \Gamma (x - c) + z,$$
#
# where $\Gamma$ is a matrix and $z$ is normal noise with mean 0 and density $g$. The Hastings ratio uses $q(y \mid x) = g\big(y - c - \Gamma(x - c)\big)$. Take $\Gamma = \gamma I$. Then $\gamma = 1$ is the random walk, $\gamma = 0$ is an independence sampler, and a negative $\gamma$ throws the chain across the center. The noise has a natural size.
#
# > **Proposition.** Let $|\gamma| < 1$ and $z \sim N\big(0, (1 - \gamma^2)\Sigma\big)$, and let $\nu$ be the density of $N(c, \Sigma)$. Then $r(x, y) = w(y) / w(x)$ with $w = \pi / \nu$. If $\pi = \nu$, every proposal is accepted.
#
# *Proof.* If $x \sim \nu$, the pair $(x, y)$ is normal. Both members have mean $c$ and covariance $\Sigma$, and their cross-covariance is $\gamma \Sigma$, so $(y, x)$ has the same law as $(x, y)$. That says $\nu(x)\, q(y \mid x) = \nu(y)\, q(x \mid y)$. Substitute this in the Hastings ratio. $\square$
#
# On $N(0, 1)$ with $c = 0$, then, the chain is the autoregression itself. The autocorrelations of $x$ are $\rho_k = \gamma^k$, and those of $x^2$ are $\gamma^{2k}$. Predict: as $\gamma$ falls below 0, what happens to our estimate of the mean? And to our estimate of the variance?


# %%
def across_the_center(gamma):
    proposal = mc.proposals.autoregressive(0, gamma, scale=np.sqrt(1 - gamma**2))
    draws = mc.sample(mc.metropolis_hastings(normal, proposal), 20_000, x0=1, rng=4).draws
    first, *others = plots.panels(3, height=2.8)
    plots.trace(draws[:, :50], ax=first).set_ylim(-3.5, 3.5)
    for ax, name, f, rho in zip(others, ["x", "x^2"], [draws, draws**2], [gamma, gamma**2], strict=True):
        plots.acf(f, 15, exact=rho ** np.arange(16), ax=ax)
        ax.set(ylim=(-1.05, 1.05), title=rf"${name}$: $\tau$ = {(1 + rho) / (1 - rho):.2f}")


explore(across_the_center, gamma=[-0.95, -0.9, -0.7, -0.4, 0, 0.4, 0.7, 0.9], start={"gamma": -0.9})

# %% [markdown]
# At $\gamma = -0.9$ the trace zigzags, each error nearly cancels the one before, and $\tau = 1 + 2 \sum_k \gamma^k = (1 + \gamma)/(1 - \gamma)$ is $1/19$. One step is worth nineteen independent draws. Such draws are called **antithetic**. But a reflection hardly changes $x^2$, whose $\tau$ is 9.5. A chain is efficient for a given $f$, and seldom for all.
#
# There is a second catch. We placed $c$ exactly at the mean, which is what we were trying to estimate. Here is $\tau$ for $x$ when the center is off by up to one standard deviation.


# %%
def autoregressive_tau(c, gamma):
    P = exact_matrix(normal, lambda y, x: stats.norm.pdf(y, c + gamma * (x - c), np.sqrt(1 - gamma**2)))
    return exact_tau(normal, P)


gammas = np.linspace(-0.9, 0.9, 7)
ax = plots.panels()
for c in [0, 0.25, 0.5, 1]:
    measured = []
    for gamma in gammas:
        kernel = mc.metropolis_hastings(normal, mc.proposals.autoregressive(c, gamma, np.sqrt(1 - gamma**2)))
        stretches = mc.sample(kernel, 400_000, x0=0, rng=rng).draws.reshape(200, 2000)
        measured.append(measured_tau(normal, stretches.mean(axis=1), 2000))
    taus, errors = np.transpose(measured)
    ax.errorbar(gammas, taus, 2 * errors, fmt="o", markersize=4, label=f"$c$ = {c}")
    exact = [autoregressive_tau(c, gamma) for gamma in gammas]
    ax.semilogy(gammas, exact, "k", linewidth=0.8)
    best = np.argmin(exact)
    label = f"c = {c:<4}: best gamma {gammas[best]:z4.1f}, tau"
    mc.verify.agree(taus[best], exact[best], errors[best], label=label)
plots.exact_line(1, ax=ax, label="independent draws")
ax.set(xlabel=r"$\gamma$", ylabel=r"$\tau$ for $x$")
ax.legend(loc="upper left", bbox_to_anchor=(1, 1));

# %% [markdown]
# The dots are measured from the means of long stretches of a run, with two standard errors on each side, and the black lines join the exact values. An error of a quarter of a standard deviation in $c$ wipes out the whole advantage over independent draws. Reflections are now often rejected, and a rejection is a perfect *positive* correlation. The worse the center, the larger the best of our seven values of $\gamma$: it is 0 when $c$ is off by a half, and positive only for the largest error. On the right the curves draw together, since a $\gamma$ near 1 is almost a random walk with short steps, which hardly uses $c$. That is slow wherever the center is. But at $c = 1$ its exact $\tau$ is about a twentieth of that for $\gamma = -0.9$.
#
# At the top left the dots fall short of the line. With $c = 1$ the weight is proportional to $e^{-x}$, and from $x = -3$ the chain with $\gamma = -0.9$ waits some 2,000 steps for a reflection to be accepted. Such rare, long waits make up much of $\tau$, and our stretches are too short and too few to measure them.
#
# ## Multiplicative steps
#
# Rates, variances and concentrations are positive, and we may not know even their order of magnitude. The density $\pi(x) = 1/(1 + x)^2$ on $x > 0$ has median 1, but puts 1% of its mass below $1/99$ and 1% above 99. No one step size suits both ends. So let the step be in proportion to $x$:
#
# $$y = x\, e^{\sigma z}, \qquad z \sim N(0, 1).$$
#
# This is symmetric in $\log x$, but not in $x$. Changing variables from $z$ to $y$ brings a Jacobian, $q(y \mid x) = \phi\big(\log(y/x) / \sigma\big) / (\sigma y)$, with $\phi$ the standard normal density. The factors of $\phi$ cancel and leave
#
# $$r(x, y) = \frac{\tilde\pi(y)}{\tilde\pi(x)} \cdot \frac{y}{x}.$$
#
# For a vector the last factor is $\prod_i y_i / x_i$. We run an additive walk, this proposal, and this proposal with the factor forgotten.


# %%
def log_wide(x):
    return -2 * np.log1p(x) if x > 0 else -np.inf


def no_jacobian(x, rng):
    return x * np.exp(3 * rng.standard_normal()), 0.0


steps = {
    "additive": mc.proposals.gaussian(3),
    "multiplicative": mc.proposals.multiplicative(3),
    "no Jacobian": no_jacobian,
}
runs = {name: mc.sample(mc.metropolis_hastings(log_wide, steps[name]), 10_000, x0=1.0, rng=5).draws for name in steps}

axes = plots.panels(3, height=2.8)
for ax, name in zip(axes, runs, strict=True):
    plots.trace(np.log10(runs[name][:, :2000]), ax=ax).set(title=name, ylabel=r"$\log_{10} x$")
axes[0].set_ylim(axes[1].get_ylim())
print(f"additive, Pr(X > 99): {np.mean(runs['additive'] > 99):.4f}")
mc.verify.agree_mean(runs["multiplicative"] > 99, 0.01, label="multiplicative, Pr(X > 99)")

# %% [markdown]
# The additive walk makes slow excursions toward the upper tail, and in this run never passes 99. The multiplicative one sweeps over several orders of magnitude every few steps. Without the Jacobian (note the axis) the chain is in balance with $\pi(x)/x$, which has infinite mass near 0, and it wanders off there. That was a lucky failure. Had the target been Gamma(3, 1), the same slip would have given perfectly convincing draws from Gamma(2, 1).
#
# Was the additive step just badly chosen? We try several, with 200 runs of each, and print the median error in the probability of each 1% tail. An error of 100% is what a run gets if it never sees that tail. Compiling the target makes this quick.

# %%
compiled = numba.njit(log_wide)
rivals = {f"additive, {s}": mc.proposals.gaussian(s) for s in [0.1, 0.3, 1, 10, 100, 300]}
rivals["multiplicative, 3"] = steps["multiplicative"]
for name, proposal in rivals.items():
    kernel = mc.metropolis_hastings(compiled, proposal)
    draws = mc.sample(kernel, 10_000, x0=1.0, chains=200, rng=5).draws
    shares = np.array([(draws < 1 / 99).mean(axis=1), (draws > 99).mean(axis=1)])
    lower, upper = np.median(abs(shares / 0.01 - 1), axis=1)
    print(f"{name:>17}: lower tail off by {lower:4.0%}, upper by {upper:4.0%}")

# %% [markdown]
# Short additive steps measure the lower tail and miss the upper, and long ones do the reverse. The multiplicative step beats all of them at both ends.
#
# ## Mixtures and cycles of kernels
#
# Every proposal so far has a weakness, and we rarely know in advance which one will matter. Fortunately we need not choose. Given kernels $P_1, \dots, P_m$, a **mixture** picks one at random for each step, with probabilities $\alpha_1, \dots, \alpha_m$. A **cycle** applies them all in turn. Since laws are rows, the matrices are
#
# $$P_\text{mix} = \alpha_1 P_1 + \dots + \alpha_m P_m, \qquad P_\text{cycle} = P_1 P_2 \cdots P_m.$$
#
# > **Theorem (combining kernels).** If $\pi$ is stationary for each $P_i$, it is stationary for their cycle, and for any mixture whose probabilities do not depend on the state.
#
# *Proof.* $\pi P_\text{mix} = \sum_i \alpha_i\, \pi P_i = \pi$, and $\pi P_1 P_2 \cdots P_m = \pi P_2 \cdots P_m = \dots = \pi$. $\square$
#
# No part has to be irreducible, so long as the whole is. And a mixture is cheap insurance.
#
# > **Theorem (a mixture is nearly as good as its best part).** On a finite space, let each $P_i$ be reversible with respect to $\pi$, with $P_1$ irreducible and $\alpha_1 > 0$. Then for every nonconstant $f$, $\ \tau_\text{mix} + 1 \le (\tau_1 + 1) / \alpha_1$.
#
# *Proof.* Scale $f$ to have mean 0 and variance 1. The proof of Peskun's theorem in lecture 5 showed that $\tau + 1 = 2 \max_g \{2 \langle f, g \rangle - D(g)\}$, where $D(g) = \frac12 \sum_{x, y} \pi(x) P(x, y) (g(x) - g(y))^2$. For the mixture $D = \sum_i \alpha_i D_i \ge \alpha_1 D_1$. Put $\alpha_1 D_1$ in place of $D$, which can only raise the maximum, and substitute $g = u / \alpha_1$. What is left is the maximum for $P_1$, divided by $\alpha_1$. $\square$
#
# Suppose that we cannot decide between steps of $1/3$, to suit the narrow mode, and steps of 5, to cross the valley. Toss a coin at each step.

# %%
small, large = (mc.metropolis_hastings(two_modes, mc.proposals.gaussian(s)) for s in [1 / 3, 5])
trace = mc.sample(mc.mix([small, large], weights=[0.5, 0.5]), 100_000, x0=0, rng=6)
mc.verify.agree_mean(trace.draws, two_modes.mean, label="mean")
print("accepted: {:.0%} of small steps, {:.0%} of large".format(*trace.acceptance_by_part[0]))

P_small, P_large = (exact_matrix(two_modes, lambda y, x, s=s: stats.norm.pdf(y, x, s)) for s in [1 / 3, 5])
taus = [exact_tau(two_modes, P) for P in [P_small, P_large, (P_small + P_large) / 2]]
print("tau on the grid: {:,.0f} for small steps, {:.1f} for large, {:.1f} for the mixture".format(*taus))

# %% [markdown]
# The wrong choice costs a factor of more than 800, and refusing to choose costs a factor of 2, just inside the theorem's bound of $\tau \le 17.6$. Always read the acceptance rates part by part: their average can look healthy while the one part that crosses between modes is never accepted.
#
# It is tempting to be cleverer, and take small steps in the narrow mode and large steps elsewhere, changing over at the **antimode**, the lowest point of the valley. But then $\alpha$ depends on the state, and the proof breaks.


# %%
def too_clever(x, rng):
    return small(x, rng) if x > two_modes.antimode else large(x, rng)


draws = mc.sample(too_clever, 20_000, x0=0.0, rng=7).draws
P = np.where(grid[:, np.newaxis] > two_modes.antimode, P_small, P_large)
print(f"share of the run in the narrow mode: {np.mean(draws > two_modes.antimode):.2f}")
print(f"in the long run: {mc.FiniteChain(P).stationary()[grid > two_modes.antimode].sum():.3f}, and not {1 / 6:.3f}")

# %% [markdown]
# Large steps carry the chain into the narrow mode, and small steps cannot get it out. Two correct kernels have made a wrong one. A step size may depend on $x$, but only as part of a single proposal density $q(y \mid x)$ that enters the Hastings ratio.
#
# ## Mixing proposals instead
#
# There are two ways to combine proposals $Q_1, \dots, Q_m$. Both pick $i$ with probability $\alpha_i$ and draw $y$ from $Q_i$. A mixture of *kernels* then computes the Hastings ratio of $Q_i$ alone. A mixture of *proposals* forgets which one was used, and computes the ratio of $Q = \sum_i \alpha_i Q_i$.
#
# > **Theorem (Tierney, 1998).** On a finite space, if the mixture of Metropolis-Hastings kernels is irreducible, then the mixture of proposals has an asymptotic variance that is no larger, for every $f$.
#
# *Proof.* For $y \ne x$ write $a_i = \pi(x) Q_i(x, y)$ and $b_i = \pi(y) Q_i(y, x)$. The flow $\pi(x) P(x, y)$ is $\sum_i \alpha_i \min\{a_i, b_i\}$ for the mixture of kernels, and $\min\{\sum_i \alpha_i a_i, \sum_i \alpha_i b_i\}$ for the mixture of proposals. The first is at most each of the two sums, so it is at most the second. Both chains are reversible, and Peskun's theorem applies. $\square$
#
# If every $Q_i$ is symmetric, as our two walks were, the flows are equal and there is nothing to gain. The gain comes when one proposal is the way back for another. Aim one independence proposal at each mode, $N(0, 1)$ and $N(5, 1)$.

# %%
aimed = [mc.proposals.independence(mc.models.Normal(c, 1)) for c in [0, 5]]
of_kernels = mc.mix([mc.metropolis_hastings(two_modes, proposal) for proposal in aimed])
of_proposals = mc.metropolis_hastings(two_modes, mc.proposals.mixture(aimed))

at_0, at_5 = (lambda y, x, c=c: stats.norm.pdf(y, c) for c in [0, 5])
P_kernels = (exact_matrix(two_modes, at_0) + exact_matrix(two_modes, at_5)) / 2
P_proposals = exact_matrix(two_modes, lambda y, x: (at_0(y, x) + at_5(y, x)) / 2)

cases = [("kernels", of_kernels, P_kernels), ("proposals", of_proposals, P_proposals)]
for ax, (name, kernel, P) in zip(plots.panels(2, height=2.8, sharey=True), cases, strict=True):
    draws = mc.sample(kernel, 100_000, x0=0, rng=8).draws
    plots.trace(draws[:, :1500], ax=ax).set_title(rf"mixing {name}: exact $\tau$ = {exact_tau(two_modes, P):.1f}")
    mc.verify.agree_mean(draws, two_modes.mean, label=f"mixing {name}, mean")

# %% [markdown]
# The two chains make proposals from the same law. On the left, a jump from 0 to 5 is judged by the chance that $N(5, 1)$ would propose the way back, which is tiny, so the chain seldom changes modes. On the right, the way back is credited to $N(0, 1)$, and the jump is routine.
#
# The price is that each step evaluates all $m$ proposal densities, in both directions, and that they must be normalized densities on the same space. Mixing kernels asks for none of that, and is the only option for the moves that come next.
#
# ## One component or one block at a time
#
# In many dimensions it is hard to find a good move for all the coordinates at once. So propose a new value $y_j$ for coordinate $j$, and leave the others, $x_{-j}$, alone. Since $\pi(x) = \pi(x_{-j})\, \pi(x_j \mid x_{-j})$ and the first factor does not change,
#
# $$r = \frac{\tilde\pi(y)\, q_j(x_j \mid y)}{\tilde\pi(x)\, q_j(y_j \mid x)} = \frac{\pi(y_j \mid x_{-j})\, q_j(x_j \mid y)}{\pi(x_j \mid x_{-j})\, q_j(y_j \mid x)}.$$
#
# This is Metropolis-Hastings on the conditional law of $x_j$. It preserves that law and does not touch $x_{-j}$, so it preserves $\pi$. On its own it is reducible, so we cycle through the coordinates, or mix over them. Each gets a step size and an acceptance rate of its own, and often only a few terms of $\log \tilde\pi$ have to be recomputed. The same holds for a **block** of coordinates.
#
# Take a normal target in which $x_1$ and $x_2$ have variance 1 and correlation 0.99, and $x_3$ is independent of them with standard deviation 10. A component's step should match its *conditional* standard deviation, which for the first two is only $\sqrt{1 - 0.99^2} = 0.14$. In code the coordinates count from 0.

# %%
covariance = np.array([[1, 0.99, 0], [0.99, 1, 0], [0, 0, 100]])
ridge = mc.models.MultivariateNormal([0, 0, 0], covariance)

singles = [
    mc.metropolis_hastings(ridge, mc.proposals.component(mc.proposals.gaussian(2.4 * sd), j))
    for j, sd in enumerate([0.14, 0.14, 10])
]
along_the_ridge = mc.proposals.gaussian(1.7, covariance=covariance[:2, :2])
pair = mc.metropolis_hastings(ridge, mc.proposals.block(along_the_ridge, [0, 1]))
cycles = {"one at a time": mc.cycle(*singles), "first two as a block": mc.cycle(pair, singles[2])}

outline = mc.models.MultivariateNormal([0, 0], covariance[:2, :2])
for ax, name in zip(plots.panels(2, height=3.6), cycles, strict=True):
    trace = mc.sample(cycles[name], 100_000, x0=[0, 0, 0], rng=9)
    plots.path(trace.draws[:, :60, :2], outline, limits=[(-3, 3), (-3, 3)], ax=ax).set_title(name)
    taus = mc.diagnostics.autocorrelation_time(trace.draws)
    print(f"{name}: accepted {trace.acceptance_by_part[0].round(2)}, tau {taus.round().astype(int)}")
    mc.verify.agree_mean(trace.draws[..., 0] ** 2, 1, label="  mean of x₁²")

# %% [markdown]
# Each panel shows 60 cycles. One at a time, all three parts accept close to the ideal 44%, and the difference in scale is no trouble: $x_3$ has the $\tau$ of a one-dimensional walk. But moves parallel to the axes can only shuffle along the ridge, and the first two coordinates have $\tau$ in the hundreds. Moved as a block, with a proposal shaped like the ridge, they cover it in a few steps. Put strongly dependent coordinates in the same block.
#
# ## Palindromes
#
# A mixture of reversible kernels is reversible, because detailed balance is linear in $P$. A cycle as a rule is not. It is still correct, and may well be faster. But the two comparison theorems above need reversibility, and so do some of the tools for error bars in [lecture 9](09_error_bars.ipynb). There are two easy ways to get it back.
#
# > **Theorem (reversible cycles).** If each $P_i$ is reversible with respect to $\pi$, so is the **palindrome** $P_1 P_2 \cdots P_m \cdots P_2 P_1$, and so is the cycle whose order is drawn uniformly at random for each step.
#
# *Proof.* Apply detailed balance once for each factor:
#
# $$\pi(x) (P_1 P_2)(x, y) = \sum_z \pi(x) P_1(x, z) P_2(z, y) = \sum_z \pi(y) P_2(y, z) P_1(z, x) = \pi(y) (P_2 P_1)(y, x).$$
#
# In the same way, any cycle seen backward in time is the cycle in the opposite order. A palindrome is its own opposite, and a random order is as likely as its opposite. $\square$
#
# We can see it on three states with $\pi = (1, 2, 3)/6$, where each of three Metropolis kernels proposes to swap one pair of states. A chain is reversible when its table of flows $\pi(x) P(x, y)$ is symmetric.

# %%
pi = np.array([1, 2, 3]) / 6
swaps = [np.eye(3)[order] for order in ([1, 0, 2], [0, 2, 1], [2, 1, 0])]
P1, P2, P3 = (mc.FiniteChain.metropolis_hastings(lambda x: np.log(pi[x]), Q).P for Q in swaps)
orders = {
    "fixed order": P1 @ P2 @ P3,
    "palindrome": P1 @ P2 @ P3 @ P2 @ P1,
    "random order": np.mean([A @ B @ C for A, B, C in permutations([P1, P2, P3])], axis=0),
}

for ax, (name, P) in zip(plots.panels(3, height=2.8), orders.items(), strict=True):
    flows = pi[:, np.newaxis] * P
    ax.imshow(flows, cmap="Greys", vmin=0, vmax=0.7)
    for (i, j), flow in np.ndenumerate(flows):
        ax.text(j, i, f"{flow:.3f}", ha="center", va="center")
    ax.set(title=name, xlabel="to", ylabel="from", xticks=range(3), yticks=range(3))
    print(f"{name}: keeps pi {np.allclose(pi @ P, pi)}, reversible {mc.FiniteChain(P).is_reversible}")

# %% [markdown]
# In all three tables the rows and the columns add up to $\pi$, which is stationarity. Only the last two are symmetric about the diagonal. In the library these are `mc.cycle(k1, k2, k3)` with `order="fixed"`, `"palindrome"` or `"random"`. A palindrome takes nearly twice the work of a plain cycle, and a random order takes no extra steps.
#
# ## What to remember
#
# - The independence sampler accepts by the ratio of importance weights. Weights bounded by $M$ bring it close to $\pi$ in a few times $M$ steps, from anywhere; a proposal with light tails gives a chain that sticks.
# - An autoregressive proposal with negative $\gamma$ can beat independent draws, for some $f$ and with a well-placed center.
# - A multiplicative step needs its Jacobian, $y/x$.
# - Mixtures and cycles of correct kernels are correct, if the choice of kernel does not depend on the state. Mixing the proposals is at least as good per step as mixing the kernels, and costs more.
# - Tune a component to its conditional spread, and move dependent coordinates together.
#
# In [exercise set 4](../exercises/04_orion_stars.ipynb) you tune a random walk on the stars of Orion, then design a proposal that beats it. So far an exact answer has always told us when a chain had failed. [Lecture 8](08_convergence.ipynb) asks how to tell without one.
