# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 19. Adaptation and tempering
#
# [Lecture 6](06_random_walk_metropolis.ipynb) left two jobs undone. We tuned its random walks by hand, from pilot runs: can a chain do that for itself? And on Orion even a well-tuned walk seldom got from one star to the next: how can a chain cross a valley where the target has almost no mass?
#
# By the end of this lecture you will be able to let a sampler tune itself without spoiling its law, to build and check a ladder of temperatures that joins separated modes, and to estimate the one number that a chain never needs, the normalizing constant.

# %%
from itertools import pairwise

import numpy as np
from scipy import special, stats

import mcmclib as mc
from mcmclib import plots
from mcmclib.classroom import animate, explore, show_source

plots.use_style()

# %% [markdown]
# ## Tuning that never stops
#
# The obvious plan is to lengthen the step after an acceptance and shorten it after a rejection. Every step is then a Metropolis step of some size, and each of those leaves $\pi$ invariant. What could go wrong?
#
# Take four states in a row, with $\pi = (0.2, 0.02, 0.39, 0.39)$. A walk of *reach* 1 proposes a neighbor, and a walk of reach 2 proposes any of the moves $\pm 1, \pm 2$. Use reach 2 after an acceptance and reach 1 after a rejection. The state alone is no longer a Markov chain, but the pair (state, reach) is one. It has eight values, so we can find its stationary law exactly.

# %%
pi = np.array([0.2, 0.02, 0.39, 0.39])


def long_run_law(after_acceptance, after_rejection):
    P = np.zeros((4, 2, 4, 2))  # from (x, reach - 1) to (y, reach - 1)
    for x in range(4):
        for r, jumps in enumerate([(-1, 1), (-2, -1, 1, 2)]):
            for y in x + np.array(jumps):
                chance = min(1, pi[y] / pi[x]) if 0 <= y < 4 else 0
                P[x, r, y % 4, after_acceptance - 1] += chance / len(jumps)
                P[x, r, x, after_rejection - 1] += (1 - chance) / len(jumps)
    return mc.FiniteChain(P.reshape(8, 8)).stationary().reshape(4, 2).sum(axis=1)


for name, reaches in {"always reach 1": (1, 1), "always reach 2": (2, 2), "adaptive": (2, 1)}.items():
    print(f"{name:>14}:", "  ".join(f"{p:.3f}" for p in long_run_law(*reaches)))

# %% [markdown]
# Either walk alone is right, and switching between them is wrong. One rejection at the first state cuts the reach to 1, and then the only way out is through the improbable second state. So the chain is given short steps just where it needs long ones, and stays there too long. In [lecture 7](07_other_proposals.ipynb) we could mix kernels freely because the choice did not depend on the state. Here it depends on the past, which is correlated with the state.
#
# There are two repairs. One is to let the changes die away. If the difference between successive kernels tends to 0, and the kernels do not become ever slower, the law of $X_n$ still converges to $\pi$ (Roberts and Rosenthal, 2007). The second condition is hard to check. The other repair needs no new theory: **tune during the burn-in, then freeze**. The draws that we keep come from one ordinary Metropolis chain, and all that the tuning did was to choose its kernel and its start. A burn-in that is used like this is often called a **warm-up**.
#
# ## Learning the scale and the covariance
#
# Lecture 6 says what to aim at. Propose $y = x + s L Z$, where $L L^\top = \Sigma$ is near the target's covariance, and where $s$ gives an acceptance rate $a^*$ of 0.44 on the line, falling to 0.234 in many dimensions. Let $a_n$ be 1 if step $n$ was accepted, and 0 if not. After each step of the warm-up, set
#
# $$\log s \leftarrow \log s + \frac{a_n - a^*}{n^{0.6}}, \qquad \Sigma \leftarrow \Sigma + \gamma_n \big[(X_n - \bar X_n)(X_n - \bar X_n)^\top - \Sigma\big]. \tag{1}$$
#
# The first rule drifts upward when the acceptance rate is above $a^*$ and downward when it is below. Its gains $n^{-0.6}$ have an infinite sum, so $s$ can travel any distance, but their squares have a finite sum, so the noise settles (Robbins and Monro, 1951). In the second rule $\bar X_n$ is the mean of the states so far, and with $\gamma_n$ about $1/n$, $\Sigma$ is their running covariance. This is **adaptive Metropolis** (Haario, Saksman and Tamminen, 2001). We try it on lecture 6's thin ridge, the posterior for the Geiger counter, with a first step that is far too long. In the plane we aim at $a^* = 0.34$.


# %%
def log_ridge(x):
    a, b = np.transpose(x)  # one point, or many
    return 10 * a - np.exp(a) + 1000 * (a + b) - np.exp(a + b)


def warm_up(log_density, x, steps, rng, goal=0.34):
    s, mean, cov, history = 1.0, x, np.eye(len(x)), []
    for n in range(1, steps + 1):
        y = x + s * np.linalg.cholesky(cov) @ rng.standard_normal(len(x))
        accepted = np.log(rng.random()) < log_density(y) - log_density(x)
        x = y if accepted else x
        s *= np.exp((accepted - goal) / n**0.6)
        mean = mean + (x - mean) / n
        cov = cov + (np.outer(x - mean, x - mean) - cov) / (n + 1)
        history.append((s, cov[0, 1] / np.sqrt(cov[0, 0] * cov[1, 1])))
    return np.transpose(history)


exact_correlation = -np.sqrt(special.polygamma(1, 10) / special.polygamma(1, [10, 1000]).sum())
left, right = plots.panels(2, height=2.8)
for seed in range(3):
    scales, correlations = warm_up(log_ridge, np.log([10, 100]), 4000, np.random.default_rng(seed))
    left.semilogx(np.arange(1, 4001), scales)
    right.semilogx(np.arange(1, 4001), correlations)
plots.exact_line(2.38 / np.sqrt(2), ax=left, label=r"$2.38 / \sqrt{2}$").set(xlabel="step", ylabel="scale $s$")
plots.exact_line(exact_correlation, ax=right).set(xlabel="step", ylabel=r"correlation in $\Sigma$");

# %% [markdown]
# In all three runs the scale falls over the first twenty steps or so, because round steps must be short to stay on the ridge. Then $\Sigma$ takes the ridge's shape, and the scale climbs toward the value that theory recommends for a step of the right shape.
#
# We started at the mode. From a distant start, the running covariance would remember the journey long after it was over. So the library applies (1) in windows that double in length, and each window keeps only a first guess from the one before. It reports what it learned in `trace.statistics`.

# %%
trace = mc.sample(mc.adaptive_metropolis(log_ridge), 10_000, x0=[0, 0], burn_in=4000, rng=1)

(a, b), (_, c) = trace.statistics["covariance"][0]
print(f"scale {trace.statistics['scale'][0]:.1f}, correlation {b / np.sqrt(a * c):.3f} (exact {exact_correlation:.3f})")
print(f"accepts {trace.acceptance_rate[0]:.0%}, tau {mc.diagnostics.autocorrelation_time(trace)[1]:.0f}")
mc.verify.agree_mean(trace.draws[..., 1], special.digamma(1000) - special.digamma(10), label="mean of x2")

# %% [markdown]
# That is about as good as the step that lecture 6 built from the Hessian, and we supplied nothing. Allow a few thousand steps of warm-up, or $100\, d^2$ if that is more: there are $d(d + 1)/2$ covariances to learn from a chain that gets slower with $d$. With no `burn_in` nothing is tuned, and `sample` warns you.
#
# A chain can learn only from where it has been. Started in one of two distant modes, it will fit its steps to that mode and be all the surer to stay there. For that we need another idea.
#
# ## Heating the target
#
# The magnet of [lecture 11](11_ising.ipynb) has the law $e^{-H(x)/T}$. It is stuck in one of two states when cold, and moves freely when hot. Any target can be treated like that. Call $-\log \tilde\pi$ its energy, and define the **tempered** law
#
# $$\pi_T(x) \propto \tilde\pi(x)^{1/T} = \tilde\pi(x)^\beta, \qquad \beta = 1/T.$$
#
# A valley that is $e^{-20}$ times as high as the peaks becomes $e^{-2}$ times as high at $T = 10$. A normal bump keeps its center, and its variance is multiplied by $T$. Here is Orion at three temperatures.

# %%
orion = mc.models.Orion()


def log_orion(x):  # one point, or many
    return -np.square(x[..., None, :] - orion.stars).sum(axis=-1).min(axis=-1) / 2


x1, x2 = np.meshgrid(np.linspace(-16, 16, 160), np.linspace(-13, 13, 130))
for ax, T in zip(plots.panels(3, sharey=True, height=2.4), [1, 5, 25], strict=True):
    ax.contourf(x1, x2, np.exp(log_orion(np.dstack([x1, x2])) / T), np.linspace(0, 1, 11), cmap="Greys")
    ax.set(title=f"$T = {T}$", xlabel="$x_1$", aspect="equal")
ax.figure.axes[0].set_ylabel("$x_2$");

# %% [markdown]
# The islands grow until they touch, and at $T = 25$ they are one lumpy hill that any random walk can explore. But it is the wrong hill. We could weight its draws by $\tilde\pi^{1 - \beta}$, as in [lecture 3](03_importance_sampling.ipynb), but in more than a few dimensions one weight would swamp the rest. We need to come down from the heat in small steps.
#
# ## Parallel tempering
#
# Choose a **ladder** of temperatures $1 = T_1 < \dots < T_K$, and run a chain on each rung. Together they make one chain, with the state $(x_1, \dots, x_K)$ and the target
#
# $$\Pi(x_1, \dots, x_K) = \pi_{T_1}(x_1) \cdots \pi_{T_K}(x_K).$$
#
# Here $x_k$ is a whole state, not a coordinate, and we write $\beta_k = 1/T_k$. The first marginal of $\Pi$ is $\pi$, so we keep $x_1$ and ignore the rest. To make the hot chains of use, let neighbors exchange their states (Geyer, 1991).
#
# > **Theorem (swaps).** Propose to exchange $x_k$ and $x_{k+1}$, and accept with probability $\min(1, r)$, where
# >
# > $$\log r = (\beta_k - \beta_{k+1}) \big(\log \tilde\pi(x_{k+1}) - \log \tilde\pi(x_k)\big). \tag{2}$$
# >
# > If every $\tilde\pi^{\beta_k}$ has a finite integral, this move leaves $\Pi$ invariant.
#
# *Proof.* An exchange is its own inverse and preserves volume, so the proposal is symmetric, and the Hastings ratio is that of $\Pi$ after the swap to $\Pi$ before. The other rungs cancel, and so do all the normalizing constants. What is left is
#
# $$r = \frac{\tilde\pi(x_{k+1})^{\beta_k}\, \tilde\pi(x_k)^{\beta_{k+1}}}{\tilde\pi(x_k)^{\beta_k}\, \tilde\pi(x_{k+1})^{\beta_{k+1}}},$$
#
# whose log is (2). $\square$
#
# A swap that hands the colder rung a more probable state is always accepted. It needs no new evaluation of the density. One step of **parallel tempering** is a Metropolis move on every rung, followed by a round of swaps. Each part leaves $\Pi$ invariant, so the whole does.


# %%
def parallel_tempering(log_density, temperatures, x0, n, rng):
    K, beta = len(temperatures), 1 / temperatures
    x, who = np.tile(x0, (K, 1)), np.arange(K)  # `who` follows each state through the swaps
    log_p, states, riders = log_density(x), [], []
    for _ in range(n):
        y = x + 1.7 * np.sqrt(temperatures)[:, None] * rng.standard_normal(x.shape)
        log_p_y = log_density(y)
        accept = np.log(rng.random(K)) < beta * (log_p_y - log_p)
        x[accept], log_p[accept] = y[accept], log_p_y[accept]
        for k in [*range(0, K - 1, 2), *range(1, K - 1, 2)]:  # even pairs, then odd pairs
            if np.log(rng.random()) < (beta[k] - beta[k + 1]) * (log_p[k + 1] - log_p[k]):
                for array in (x, log_p, who):
                    array[[k, k + 1]] = array[[k + 1, k]]
        states.append(x.copy())
        riders.append(who.copy())
    return np.array(states), np.array(riders)


# %% [markdown]
# The slider sets the top of a ladder of four rungs, which are evenly spaced in $\log T$. The left panel shows the cold chain, and the right follows one state up and down the ladder. Predict: is a hotter top always better?


# %%
def ladder(hottest):
    temperatures = np.geomspace(1, hottest, 4)
    states, riders = parallel_tempering(log_orion, temperatures, np.zeros(2), 1000, np.random.default_rng(2))
    left, right = plots.panels(2, height=2.8)
    left.plot(states[:, 0, 0], ".", markersize=2)
    left.set(xlabel="step", ylabel="first coordinate at $T = 1$", ylim=(-13, 14))
    right.plot(1 + (riders[:200] == 0).argmax(axis=1), color="C1", drawstyle="steps-mid")
    right.set(xlabel="step", ylabel="rung of one state", yticks=[1, 2, 3, 4], ylim=(0.7, 4.3))


explore(ladder, hottest=[1.1, 3, 30, 1000, 10**6, 10**9], start={"hottest": 30})

# %% [markdown]
# With a top of 1.1 nearly every swap is accepted, but no rung crosses a valley much more easily than the cold one. The cold chain looks lively only because it shuffles among the stars that the four walkers happen to hold. At 30, states climb the ladder, wander, and come down at another star, so the cold chain keeps getting fresh ones. At $10^9$ the rungs are so far apart that the cold chain gets a swap about once in a hundred steps, and stays put for long stretches. Orion's valleys are mild, and all three ladders reach most of its stars. They differ in the error of the time spent at each: over 30 seeds it is typically 0.06, 0.03 and 0.10, for shares of about 1/8. A ladder needs both a hot enough top and close enough rungs.
#
# The library's version takes one start and returns the cold chain. It tunes each rung's step during the burn-in, by the first rule in (1).

# %%
kernel = mc.parallel_tempering(orion, temperatures=[1, 3, 9, 27])
trace = mc.sample(kernel, 100_000, x0=[0, 0], burn_in=2000, rng=3)

stars = [f"star {j}" for j in range(8)]
nearest = orion.nearest_star(trace.draws)[..., None] == np.arange(8)
mc.verify.agree_mean(nearest, orion.cell_masses, label=stars)
print("swap rates:", ", ".join(f"{rate:.2f}" for rate in trace.statistics["swap_rates"][0]))
print(f"round trips: {trace.statistics['round_trips'][0]:,}")
print(f"tau for Betelgeuse: {mc.diagnostics.autocorrelation_time(nearest[..., orion.betelgeuse]):.0f}")

# %% [markdown]
# All eight probabilities are right. A step costs four evaluations of the density, so multiply $\tau$ by four before you compare it with lecture 6. It then beats the walk that was tuned to one star many times over, and is in the same range as the walk with long steps. But long steps find a mode by luck, which runs out in high dimensions. A cooling state is *led* to one, provided that the mode is not much narrower than the others, as we shall see.
#
# A **round trip** is a state's journey from the coldest rung to the hottest and back. Each is a fresh chance to choose a mode. Count them, because the cold chain can seem to jump busily between modes when it is only passing the same few states around.
#
# ## Spacing the rungs
#
# Suppose that $\pi$ is normal in $d$ dimensions. At temperature $T$ the energy above the mode is $T \chi^2_d / 2$, where $\chi^2_d$ is a sum of $d$ squared standard normals. It has mean $Td/2$ and standard deviation $T\sqrt{d/2}$. By (2), a swap is likely only if the two rungs' energies overlap. Put these energies into (2) for the temperatures $T$ and $cT$, and $T$ cancels. Only the ratio $c$ matters, which is why ladders are usually geometric. And the means are a fixed number of standard deviations apart when $c - 1$ is proportional to $1/\sqrt{d}$.
#
# We can find the swap rate exactly. A swap carries the states in which the hot rung has the lower energy, where it is always accepted, to those in which it has the higher. By detailed balance the two kinds of swap are equally frequent. So the rate is twice the chance that the hot rung has the lower energy, which is $2 \Pr(F_{d,d} > c)$, where $F_{d,d}$ is the ratio of two independent $\chi^2_d$ variables.

# %%
ratios = np.geomspace(1, 30, 300)
ax = plots.panels(height=2.8)
for d, style in zip([2, 10, 100], ["-", "--", ":"], strict=True):
    ax.semilogx(ratios, 2 * stats.f.sf(ratios, d, d), "k", linestyle=style, label=f"$d = {d}$")
ax.set(xlabel="ratio $c$ of neighboring temperatures", ylabel="swap rate")
ax.set_xticks([1, 2, 3, 5, 10, 20, 30], [1, 2, 3, 5, 10, 20, 30])
ax.legend();

# %% [markdown]
# The ratio of 3 that served for Orion gives a rate of one half in the plane, one tenth at $d = 10$, and next to nothing at $d = 100$. To reach a given top takes about $\sqrt{d}\, \log T_K$ rungs. In practice, make a short run, and add rungs wherever a swap rate is below about 0.2. One bad link cuts the ladder in two.
#
# ## A mixture's labelings
#
# In [lecture 15](15_mixtures.ipynb) we fitted two normal components to two groups of points. With a gap of 6 between the groups, the Gibbs sampler stayed in one labeling. By symmetry $\Pr(\mu_1 < \mu_2 \mid y) = 1/2$ exactly. Shuffling the labels gets that for free, so tempering is not the way to switch labels. But it makes a fine test: here are two modes whose masses we know, and a sampler that has not been told of the symmetry.
#
# One thing needs care. Heat flattens the tails too, and $\tilde\pi^\beta$ may have an infinite integral: for a Cauchy law it does at $T = 2$. So we heat toward a proper **reference** law $q$, and not toward a flat one:
#
# $$\tilde\pi_\beta(x) = \tilde\pi(x)^\beta\, q(x)^{1 - \beta}. \tag{3}$$
#
# Its integral is finite by Hölder's inequality, and (2) holds with $\tilde\pi / q$ in place of $\tilde\pi$. If $q$ is the prior, then (3) is the prior times the likelihood to the power $\beta$, as if we had only a share $\beta$ of the data. The model's `unconstrained()` gives its posterior in six standardized coordinates that range over the whole line, so a wide normal will do for $q$. Here is the library's swap, with $q$ in its place.

# %%
noise = stats.norm.ppf((np.arange(30) + 0.5) / 30)
posterior = mc.models.GaussianMixture(np.r_[noise - 3, noise + 3], k=2).unconstrained()
wide = mc.models.MultivariateNormal(np.zeros(6), 4 * np.eye(6))

show_source(mc.kernels.parallel_tempering.Ladder.offer_swap)

# %% [markdown]
# We try a short ladder and a tall one, and watch the first component's mean in the cold chain.

# %%
left, right = plots.panels(2, sharey=True, height=2.8)
for ax, top, rungs, n in [(left, 2, 3, 1000), (right, 30, 7, 8000)]:
    kernel = mc.parallel_tempering(posterior, np.geomspace(1, top, rungs), reference=wide)
    trace = mc.sample(kernel, n, x0=posterior.start, burn_in=2000, thin=20, rng=4)
    means = posterior.parameters(trace)["means"][0]
    ax.plot(20 * np.arange(1000), means[:1000, 0], ".", markersize=2)
    ax.set(title=f"{rungs} rungs up to $T = {top}$", xlabel="step")
    rate, trips = trace.statistics["swap_rates"].min(), trace.statistics["round_trips"][0]
    print(f"top {top:2}: lowest swap rate {rate:.2f}, {trips:,} round trips in {20 * n:,} steps")
left.set_ylabel(r"$\mu_1$")
mc.verify.agree_mean(means[:, 0] < means[:, 1], 0.5, label="Pr(mu_1 < mu_2), top 30")

# %% [markdown]
# The short ladder, on the left, has healthy swap rates and thousands of round trips, and it never finds the other labeling. Those numbers say that the rungs are connected. They cannot say that the top is hot enough. For that, look at the top rung itself (`stacked=True` keeps all the rungs), or raise it and see whether the answer changes. On the right $\mu_1$ visits both groups, and the long run agrees with one half. Its error bar is wide for so many steps, because new labelings arrive only by the slow journey down the ladder.
#
# Tempering has a blind spot too. A normal mode of mass $w$ and width $\sigma$ has, when heated, a mass proportional to $w^\beta \sigma^{d(1 - \beta)}$. In high dimensions the hot rungs all but ignore a narrow mode, however much it matters at $T = 1$.
#
# ## Sequential Monte Carlo
#
# Parallel tempering keeps one state at every temperature. Turn that around: keep $N$ states, called **particles**, at one temperature, and cool them all together. Take $0 = \beta_0 < \beta_1 < \dots < \beta_K = 1$ in (3), with $q$ normalized, so that the index now runs from hot to cold. Start with $N$ independent draws from $q$, and at stage $k$:
#
# 1. **Reweight.** Give each particle the importance weight $w = \tilde\pi_{\beta_k} / \tilde\pi_{\beta_{k-1}} = (\tilde\pi / q)^{\beta_k - \beta_{k-1}}$.
# 2. **Resample.** Draw $N$ particles from the $N$, with chances proportional to their weights.
# 3. **Move.** Give each a few steps of a chain that leaves $\pi_{\beta_k}$ invariant.
#
# This is **sequential Monte Carlo** (SMC) with **resample-move** steps (Gilks and Berzuini, 2001; Del Moral, Doucet and Jasra, 2006). Without resampling, the weights would multiply from stage to stage until one particle had them all. Without moves, resampling would leave many copies of a few points. The moves need not cross between modes, since the weights shift particles from one to another. But resampling can only copy: a mode that holds no particle gains none by it.
#
# There is a bonus. Let $Z_k$ be the integral of $\tilde\pi_{\beta_k}$. The mean weight $\bar w_k$ at stage $k$ estimates $Z_k / Z_{k-1}$, and $Z_0 = 1$. So the product $\hat Z = \bar w_1 \cdots \bar w_K$ estimates the normalizing constant $Z$ of $\tilde\pi$. It is the telescoping product of [lecture 17](17_polytopes.ipynb), with tempered laws in place of nested bodies. When $\tilde\pi$ is a prior times a likelihood, $Z$ is the **marginal likelihood**, or evidence, by which Bayesians compare models.
#
# > **Theorem (an unbiased constant).** If $q > 0$ wherever $\tilde\pi > 0$, and the temperatures and the moves are fixed in advance, then $\mathbb{E}[\hat Z] = Z$ for every $N$.
#
# *Proof.* Let $G_k(f)$ be $\bar w_1 \cdots \bar w_k$ times the average of $f$ over the particles after stage $k$. We show by induction that $\mathbb{E}[G_k(f)] = \int f\, \tilde\pi_{\beta_k}$ for every $f \ge 0$. It is true for $k = 0$. Write $Pf(x)$ for the mean of $f$ after the moves of stage $k$, from $x$. Given the earlier stages, the average of $f$ after resampling and moving has the mean $\sum_i w_i\, Pf(x_i) / (N \bar w_k)$. The $\bar w_k$ cancels, so
#
# $$\mathbb{E}[G_k(f)] = \mathbb{E}[G_{k-1}(w\, Pf)] = \int Pf\ w\, \tilde\pi_{\beta_{k-1}} = \int Pf\ \tilde\pi_{\beta_k} = \int f\, \tilde\pi_{\beta_k}.$$
#
# The last step is invariance. Now take $k = K$ and $f = 1$. $\square$


# %%
def smc(log_density, q, betas, N, rng, moves=10):
    def log_tempered(x, beta):
        return beta * log_density(x) + (1 - beta) * q.logpdf(x)

    x, log_z, frames = q.rvs(N, random_state=rng), 0.0, []
    for before, beta in pairwise(betas):
        log_w = log_tempered(x, beta) - log_tempered(x, before)
        log_z += special.logsumexp(log_w) - np.log(N)
        frames.append((f"weighted for $T = {1 / beta:.0f}$", x, N * special.softmax(log_w)))
        x = x[rng.choice(N, N, p=special.softmax(log_w))]
        frames.append(("resampled", x, 1))
        for _ in range(moves):
            y = x + 1.7 / np.sqrt(beta) * rng.standard_normal(x.shape)
            accept = np.log(rng.random(N)) < log_tempered(y, beta) - log_tempered(x, beta)
            x = np.where(accept[:, None], y, x)
        frames.append(("moved", x, 1))
    return log_z, frames


# %% [markdown]
# Watch 400 particles cool onto Orion. The area of a dot is its weight. Predict: which of the three steps changes the number of *distinct* points, and in which direction?

# %%
q, betas = stats.multivariate_normal([0, 0], 10**2), [0, 1 / 27, 1 / 9, 1 / 3, 1]
rng = np.random.default_rng(5)
_, frames = smc(log_orion, q, betas, 400, rng)


def show_particles(t):
    title, x, weights = frames[t]
    ax = plots.panels(height=3.6)
    ax.scatter(*x.T, s=10 * weights, alpha=0.6, linewidths=0)
    ax.plot(*orion.stars.T, "k*")
    ax.set(xlim=(-25, 25), ylim=(-15, 15), aspect="equal", xlabel="$x_1$", ylabel="$x_2$")
    ax.set_title(f"{title}: {len(np.unique(x, axis=0))} distinct points")


animate(show_particles, range(len(frames)))

# %% [markdown]
# Weighting shrinks the dots that are far from every star. Resampling removes most of those, and piles copies on the others, so the number of distinct points falls. The moves separate the copies again. After four rounds the cloud has gathered on the eight stars.
#
# Particles that share an ancestor are dependent, so the formula for independent draws would give a wrong error bar. The plain remedy is to repeat the whole run. To test the theorem severely, we repeat it with only ten particles.

# %%
log_z = np.array([smc(log_orion, q, betas, 10, rng, moves=2)[0] for _ in range(300)])
z, exact_z = np.exp(log_z), np.exp(orion.log_normalizer)
mc.verify.agree(z.mean(), exact_z, z.std(ddof=1) / np.sqrt(300), label="mean of the estimates")
print(f"mean of their logs: {log_z.mean():.2f} ± {log_z.std(ddof=1) / np.sqrt(300):.2f} (log Z is {orion.log_normalizer:.2f})")

ax = plots.panels(height=2.6)
ax.hist(z, bins=40)
plots.exact_line(exact_z, ax=ax, vertical=True).set(xlabel=r"$\hat Z$ from ten particles", ylabel="runs");

# %% [markdown]
# The estimates are right on average, but skewed: most are too small, and a few large ones make up for them. Their logs are too small on average, as Jensen's inequality says they must be. So average $\hat Z$ over the runs and then take the log, and distrust the result if the runs differ by large factors.
#
# The library chooses each $\beta_k$ so that the weights keep 70% of their effective sample size, and fits the steps to the cloud. That is adaptation, and it would spoil the theorem. So it tunes on a pilot run, freezes the plan, and then makes 32 independent runs, whose spread gives the errors.

# %%
particles = mc.sequential_monte_carlo(log_orion, reference=q, rng=6)
print("temperatures:", ", ".join(f"{T:.1f}" for T in particles.temperatures))

z = particles.normalizer
mc.verify.agree(z.value, exact_z, z.standard_error, label="Z")
masses = particles.mean(lambda x: orion.nearest_star(x)[:, None] == np.arange(8))
mc.verify.agree(masses.value, orion.cell_masses, masses.standard_error, label=stars)

# %% [markdown]
# ## A mode that no particle saw
#
# Let $\tilde\pi$ be two equal normal bumps, at 0 and at 40, with $Z = 2$. A normal reference is positive everywhere, so the theorem applies whatever its width.


# %%
def log_two_bumps(x):
    return np.logaddexp(stats.norm.logpdf(x), stats.norm.logpdf(x, 40))


for sd in [3, 30]:
    print(f"reference N(0, {sd}²): Z = {mc.sequential_monte_carlo(log_two_bumps, stats.norm(0, sd), rng=7).normalizer}")

# %% [markdown]
# With the narrow reference all 32 runs agree, to a small error, on half of the truth. The estimate is still unbiased, thanks to a run of astronomical weight that you will never see. An error bar measures how the runs differ, and cannot see what they all miss. Here the cure is the same as for a ladder that is too short: start wider, and see whether the answer changes.
#
# That check is not enough. Take an equal mixture of a broad normal law, centered at $(-3, \dots, -3)$ with standard deviation 1, and a narrow one at $(3, \dots, 3)$ with standard deviation 0.2. Then $Z = 1$, and the reference $N(0, 5^2 I)$ covers both with room to spare. We print $\hat Z$, and how many of the 32 runs end with any particle in the narrow mode. Predict: what happens as $d$ grows?


# %%
def log_unequal(x):  # one point, or many
    d = x.shape[-1]
    broad = -np.square(x + 3).sum(axis=-1) / 2
    narrow = -np.square(x - 3).sum(axis=-1) / (2 * 0.2**2) - d * np.log(0.2)
    return np.logaddexp(broad, narrow) - np.log(2) - d / 2 * np.log(2 * np.pi)


rng = np.random.default_rng(8)
for d, sd in [(2, 5), (4, 5), (4, 5), (4, 5), (10, 5), (10, 15)]:
    reference = mc.models.MultivariateNormal(np.zeros(d), sd**2 * np.eye(d))
    particles = mc.sequential_monte_carlo(log_unequal, reference, 200, rng=rng)
    found = (particles.draws > 2).all(axis=-1).any(axis=-1).sum()
    print(f"d = {d:2}, sd {sd:2}: {found:2} runs found it, Z = {particles.normalizer}")

# %% [markdown]
# In the plane all is well. At $d = 4$ only a few runs find the narrow mode, and they must make up for the rest. Here the trouble shows, if you look: the errors are large, and three repeats give very different answers. At $d = 10$ no run finds it, and **the trouble does not show at all**. We get half of the truth with a small error and no warning, and a reference three times as wide confirms the wrong answer.
#
# This is the blind spot of parallel tempering again. The narrow mode is the higher of the two only inside a small ball, and everywhere else the density leads a particle toward the broad one. The ball holds 4% of the reference in the plane, and a few parts in a million at $d = 10$. While the law is hot, the ball has too little mass to keep a particle. When it is cold enough to favor the ball, the moves can no longer get there.
#
# More particles help only until $d$ grows again. The cure is to bring knowledge of where the modes are, from a symmetry, from the science, or from an optimizer run from many starts (which can miss one too). Then cut the space into regions with one mode each, give each region a reference of its own, and add the constants. A rough position will do: here we guess $\pm 2$ for $\pm 3$.


# %%
def constant_of_half(sign, d=10):
    def log_half(x):
        return np.where(sign * x.sum(axis=-1) > 0, log_unequal(x), -np.inf)

    nearby = mc.models.MultivariateNormal(np.full(d, 2 * sign), np.eye(d))
    return mc.sequential_monte_carlo(log_half, nearby, 200, rng=rng).normalizer


halves = [constant_of_half(-1), constant_of_half(1)]
values, errors = np.transpose([(z.value, z.standard_error) for z in halves])
mc.verify.agree(values, 0.5, errors, label=["broad mode", "narrow mode"])

# %% [markdown]
# Each mode now has its half. To estimate a mean, weight each region's answer by its constant.
#
# Which method should you use? Parallel tempering is one Markov chain, so it can be extended until it is long enough, and the diagnostics of [lecture 8](08_convergence.ipynb) apply. SMC needs a reference that you can draw from, and its size is fixed in advance. In return it needs no burn-in, finds its own temperatures, and gives $Z$.
#
# ## What to remember
#
# - Choosing among valid kernels by the chain's own past can change its law. Tune the scale and the covariance during the warm-up, and then freeze them.
# - The tempered law $\tilde\pi^{1/T}$ has shallower valleys. Heat toward a proper reference if the tails are heavy.
# - Parallel tempering runs a chain at each temperature and swaps neighbors by a Metropolis rule. Swap rates and round trips show whether the rungs are close enough, but not whether the top is hot enough.
# - SMC reweights, resamples and moves a cloud of particles. The product of its mean weights is unbiased for the normalizing constant, and independent runs give its error.
# - Neither method can report a mode that it never reached, and the error bars will not show the loss. A hotter start finds a distant mode. A narrow one in many dimensions needs a start near it.
#
# [Lecture 20](20_gradients.ipynb) attacks the random walk's other weakness, its slowness in high dimensions, by using the gradient. [Exercise set 12](../exercises/12_find_the_bug.ipynb) follows it.
