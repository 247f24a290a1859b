# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 11. The Ising model
#
# Heat an iron magnet, and at 770 °C it stops being a magnet. Nothing happens to any one atom at that temperature, and each atom feels only its neighbors. How can a sharp change in the whole come out of that?
#
# The Ising model is the simplest system in which it does. It is also the best test track that MCMC has: its states are pictures, some of its answers are known exactly, and one dial takes it from easy to nearly impossible. By the end of this lecture you will be able to sample it on a $100 \times 100$ grid, to recognize two different ways in which a correct sampler can be too slow, and to cure both by flipping thousands of spins at once.

# %%
import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import mcmclib as mc
from mcmclib import plots
from mcmclib.classroom import animate, explore, show_source
from mcmclib.models import Ising

plots.use_style()

# %% [markdown]
# ## Spins, energy and temperature
#
# Each of the $N = L^2$ sites of a square grid holds a **spin** $x_j$, which is $+1$ (up) or $-1$ (down). The grid wraps around at its edges, as the box of [lecture 10](10_hard_disks.ipynb) did, so every site has four neighbors. The **energy** of a state is
#
# $$H(x) = -J \sum_{j \sim k} x_j x_k - B \sum_j x_j,$$
#
# where the first sum is over the $2N$ **bonds** between neighbors, each counted once. At temperature $T$ the state follows **Boltzmann's law**,
#
# $$\pi(x) = \frac{1}{Z}\, e^{-H(x) / T}.$$
#
# Low energy means high probability. A **coupling** $J > 0$ rewards neighbors for agreeing, and a **field** $B > 0$ rewards spins for pointing up. Unless we say otherwise, $J = 1$ and $B = 0$. We shall watch two quantities: the energy per site $H / N$, and the **magnetization** $m = \frac1N \sum_j x_j$, which is the mean spin. In code the model is `Ising(L, T)`, which also takes `coupling=` and `field=`, and its `energy` is per site.

# %%
small = {"all up": np.ones((12, 12)), "coin tosses": np.random.default_rng(1).choice([-1, 1], (12, 12))}
small["checkerboard"] = (-1) ** np.indices((12, 12)).sum(axis=0)

for ax, (name, x) in zip(plots.panels(3, height=2.6), small.items(), strict=True):
    plots.spins(x, ax=ax, title=f"{name}\n$H/N$ = {Ising(12, 1).energy(x):.2f}, $m$ = {x.mean():.2f}")

# %% [markdown]
# Up is light and down is dark. All up and all down have the lowest energy, $-2$ per site, and are called the **ground states**. A field breaks the tie between them. The checkerboard has the highest energy, unless $J < 0$, when the order is reversed and the two checkerboards are the ground states. That is an *antiferromagnet*. With $L$ even and no field it is our model in disguise: flip every second spin, in the pattern of a checkerboard, and every product $x_j x_k$ changes sign.
#
# A ground state is the most probable single state at every temperature. But there are only two of them, against an enormous number that look like coin tosses, and $T$ decides whether weight or number wins. On a $4 \times 4$ grid we can watch the contest by listing all $2^{16}$ states.

# %%
for ax, T in zip(plots.panels(3, height=2.5, sharey=True), [8, 3, 2], strict=True):
    law = Ising(4, T).enumerate()
    values, which = np.unique(law.magnetization, return_inverse=True)
    ax.plot(values, np.bincount(which, law.probabilities), "ko-", markersize=4, linewidth=0.6)
    ax.set(title=f"T = {T}", xlabel="magnetization $m$", ylabel="probability")
    ax.label_outer()

# %% [markdown]
# When it is hot, number wins and $m$ is near 0. When it is cold, weight wins and the law has two modes. By symmetry $\mathbb{E}_\pi[m] = 0$ in both cases, so we measure order by $\mathbb{E}_\pi|m|$.
#
# As the grid grows, the changeover sharpens into a **phase transition**, at the critical temperature $T_c = 2 / \log(1 + \sqrt2) = 2.269\ldots$ Onsager (1944) solved the infinite grid with no field. He later announced, and Yang (1952) derived, that $\mathbb{E}_\pi|m|$ tends to 0 above $T_c$, and below it to
#
# $$\big(1 - \sinh(2/T)^{-4}\big)^{1/8}. \tag{1}$$
#
# Kaufman (1949) found $Z$, and so the mean energy, for every finite $L$. Those are our checks. Add a field, or a third dimension, and no such formulas are known; and for $L = 100$ the sum $Z$ has $2^{10000}$ terms.
#
# ## One spin at a time
#
# Pick a site $j$ at random and propose to flip its spin. The proposal is symmetric, so the Hastings ratio is $r = e^{-\Delta H / T}$, where $\Delta H$ is the change in energy. Let $z_j$ be the sum of the four neighbors of $j$. The terms of $H$ that contain $x_j$ add up to $-x_j (J z_j + B)$, and the flip changes their sign, so
#
# $$\Delta H = 2 x_j (J z_j + B). \tag{2}$$
#
# A proposal costs the same on any grid. It also changes just one spin in $N$, so we count time in **sweeps** of $N$ proposals.


# %%
def metropolis_sweep(x, T, rng):
    L = len(x)
    for i, j in rng.integers(L, size=(x.size, 2)).tolist():
        z = x[i - 1, j] + x[(i + 1) % L, j] + x[i, j - 1] + x[i, (j + 1) % L]  # index -1 wraps by itself
        if rng.random() < np.exp(-2 * x[i, j] * z / T):
            x[i, j] = -x[i, j]
    return x


tiny = Ising(4, temperature=3)
law = tiny.enumerate()
exact_abs_m = law.probabilities @ abs(law.magnetization)

x = mc.sample(lambda x, rng: metropolis_sweep(x, 3, rng), 5000, x0=np.ones((4, 4)), burn_in=100, rng=2).draws
mc.verify.agree_mean(tiny.energy(x), law.probabilities @ law.energy, label="energy")
mc.verify.agree_mean(abs(x.mean(axis=(2, 3))), exact_abs_m, label="|m|")

# %% [markdown]
# Both averages agree with the sum over all states. Make this check before you trust any lattice code: a lost factor of 2 in (2) gives a perfectly healthy sampler for twice the temperature.
#
# The **heat bath** is the other classic update. It forgets the spin at $j$, and draws a new one from its law given all the others:
#
# $$\Pr(x_j = +1 \mid \text{the rest}) = \frac{1}{1 + e^{-2 (J z_j + B) / T}}.$$
#
# The spin then changes with probability $r / (1 + r)$. So this is Barker's rule from [lecture 5](05_metropolis_hastings.ipynb), and by Peskun's theorem one such update is never better than a Metropolis update. It is also our first Gibbs sampler, the subject of [lecture 12](12_gibbs.ipynb).
#
# In the library, a model makes its own kernels. A step is a sweep, and the trace keeps the energy per site and the magnetization in place of the whole grid. The default start is coin tosses, which is the law at $T = \infty$ and so is called a **hot** start. The **cold** starts are `x0="up"` and `x0="down"`.

# %%
for name, kernel in [("Metropolis", tiny.metropolis()), ("heat bath", tiny.heat_bath())]:
    trace = mc.sample(kernel, 100_000, burn_in=100, rng=3)
    abs_m = abs(trace["magnetization"])
    tau = mc.diagnostics.autocorrelation_time(abs_m)
    mc.verify.agree_mean(abs_m, exact_abs_m, label=f"{name}, τ = {tau:.1f} sweeps, |m|")

# %%
show_source(tiny.metropolis())

# %% [markdown]
# Both are right, and the heat bath has the longer autocorrelation time. The library's sweep is ours, with the sites numbered from 0 to $N - 1$ and the neighbors in a table.
#
# ## The checkerboard, and a trap
#
# The sites need not be picked at random. Each update leaves $\pi$ invariant, so any fixed sequence of them does too. Color the sites like a checkerboard, which takes an even $L$. All four neighbors of a site have the other color, so updates of one color do not affect one another, and we may as well do them all at once. (For now, leave `most` at 1.)


# %%
def checkerboard_sweep(x, T, rng, most=1.0):
    dark = np.indices(x.shape).sum(axis=0) % 2 == 0
    for color in (dark, ~dark):
        z = sum(np.roll(x, shift, axis) for shift in (1, -1) for axis in (0, 1))
        accept = rng.random(x.shape) < most * np.minimum(1, np.exp(-2 * x * z / T))
        x = np.where(color & accept, -x, x)
    return x


# %% [markdown]
# Invariance is only half of what we need. Start this sampler from stripes, one spin wide, at $T = 2$. Before you look: what is $z_j$ at each site, and what will a sweep do?

# %%
rng = np.random.default_rng(4)
for row, most in zip(plots.panels(6, 2, height=3.3), [1.0, 0.99], strict=True):
    path = [np.tile([1, -1], (16, 8))]
    for _ in range(100):
        path.append(checkerboard_sweep(path[-1], 2, rng, most))
    for ax, n in zip(row, [0, 1, 2, 3, 10, 100], strict=True):
        plots.spins(path[n], ax=ax, title=f"most = {most:g}\nstart" if n == 0 else f"sweep {n}")

# %% [markdown]
# Every site has two neighbors up and two down. So $\Delta H = 0$, and Metropolis is *certain* to flip. Flipping one color turns vertical stripes into horizontal ones, and flipping the other turns them back, shifted by one. The top row goes on like that forever, accepting every proposal, at energy 0 where the target's mean is near $-1.75$. The chain is reducible.
#
# The cure, in the bottom row, is to leave nothing certain. Multiplying every acceptance probability by 0.99 keeps detailed balance for each update, since both sides shrink alike. Now any spin may flip and any may stay, so one sweep can lead from any state to any other, and a few hesitant spins are enough to break the pattern. Random sites and the heat bath never had the problem.
#
# The library's `checkerboard()` is this repaired sweep, written so that the processor handles dozens of spins per instruction. A sweep of 10,000 spins takes about ten microseconds.
#
# ## Ten thousand spins
#
# Here is the full grid when hot, at the critical point, and cold. `record=np.copy` asks for the states themselves. At $T = 2$ we start with all spins up, for a reason that will soon appear.

# %%
temperatures = [8, 2.269, 2]
last = {}
for ax, T in zip(plots.panels(3, height=2.9), temperatures, strict=True):
    kernel = Ising(100, T).checkerboard()
    last[T] = mc.sample(kernel, 1, x0="up" if T == 2 else "hot", burn_in=20_000, record=np.copy, rng=5).draws[0, 0]
    plots.spins(last[T], ax=ax, title=f"T = {T}, $m$ = {last[T].mean():z.2f}")

# %% [markdown]
# At $T = 8$ a spin knows little of its neighbors and nothing of the rest. At $T = 2$ one sign holds the whole grid, with small specks of the other. At the critical point there are islands of every size, from single spins to a good part of the grid, with lakes in the islands. We carry each chain on from its picture, and check it against the exact answers.

# %%
runs = {}
for T, sweeps in zip(temperatures, [20_000, 500_000, 100_000], strict=True):
    model = Ising(100, T)
    runs[T] = mc.sample(model.checkerboard(), sweeps, x0=last[T], rng=6)
    mc.verify.agree_mean(runs[T]["energy"], model.exact_energy(), label=f"T = {T}, energy")

mc.verify.agree_mean(abs(runs[2]["magnetization"]), Ising(100, 2).onsager_magnetization(), label="T = 2, |m|")

# %% [markdown]
# The middle run made five billion proposals, and yet has by far the largest error. We shall come back to that. First move the temperature yourself. Formula (1) is for an infinite grid: at which temperatures do you expect 10,000 spins to depart from it, and in which direction?

# %%
grid = np.r_[np.linspace(1.4, 2.269, 300), Ising.critical_temperature, 4.1]
onsager = [Ising(100, T).onsager_magnetization() for T in grid]


def at_temperature(T):
    trace = mc.sample(Ising(100, T).checkerboard(), 300, x0="up", burn_in=5000, thin=50, record=np.copy, rng=7)
    abs_m = abs(trace["magnetization"][0])
    left, right = plots.panels(2, width_ratios=[2, 3])
    plots.spins(trace.draws[0, -1], ax=left, title=f"T = {T}")
    right.plot(grid, onsager, "k", label="infinite grid")
    right.plot(np.full(300, T), abs_m, "_", alpha=0.3, markersize=12, color="C0")
    right.plot(T, abs_m.mean(), "o", color="C1", label="mean of 300 states")
    right.set(xlabel="temperature $T$", ylabel="$|m|$", xlim=(1.4, 4.1), ylim=(-0.02, 1.02))
    right.legend(loc="upper right")


explore(at_temperature, T=[1.5, 1.8, 2.0, 2.1, 2.2, 2.25, 2.269, 2.3, 2.35, 2.4, 2.5, 2.7, 3.0, 4.0], start={"T": 2.3})

# %% [markdown]
# Each blue dash is one state. Up to about $T = 2.2$ they huddle on the curve. Near $T_c$ they spread over most of the range, and from $T_c$ on their mean lies above the curve: an island as large as the grid cannot be told from a magnet. A finite grid rounds the transition off. Do not read a value from the dot near $T_c$, though. At $T = 2.3$ the 300 states have an ESS of about 20, and other seeds put their mean anywhere from 0.27 to 0.43.
#
# ## Four starts
#
# Suppose that we had no exact answers. The advice of [lecture 8](08_convergence.ipynb) is to start far apart and see whether the chains meet. We take all up, all down and two sets of coin tosses, and follow each for 2,000 sweeps in the plane of magnetization and energy.

# %%
starts = ["up", "down", "hot", "hot"]
for ax, T in zip(plots.panels(3, sharex=True, sharey=True), temperatures, strict=True):
    trace = mc.sample(Ising(100, T).checkerboard(), 2000, starts=starts, rng=8)
    m, energy = trace["magnetization"], trace["energy"]
    for i, name in enumerate(["all up", "all down", "hot 1", "hot 2"]):
        ax.plot(m[i], energy[i], ".-", markersize=2, linewidth=0.5, alpha=0.7, label=name, zorder=2 - i / 10)
    plots.exact_line(Ising(100, T).exact_energy(), ax=ax, label=None).get_legend().set_visible(T == 8)
    ax.set(title=f"T = {T}", xlabel="magnetization $m$", ylabel="energy per site")
    ax.label_outer()
    r_hats = [mc.diagnostics.rhat(values[:, 1000:]) for values in (energy, m)]
    print(f"T = {T}: over the second half, R-hat is {r_hats[0]:.2f} for the energy and {r_hats[1]:.2f} for m")

# %% [markdown]
# The dashed line is Kaufman's energy. At $T = 8$ the four chains fall into one small cloud within a few sweeps. (The ordered ones zigzag on the way, because most flips are accepted.) At the critical point they come near the right energy quickly, and then crawl sideways; none covers the range of $m$. At $T = 2$ the ordered starts stay in opposite corners, and each hot start slides into one of them. The energies agree with each other and with the exact value, and their $\hat R$ is content. It takes $m$ to show that each chain has seen only half of the target. (With 8 other seeds out of 20 the energy's $\hat R$ did object, because a hot start had not yet settled. That is a different trouble, and waiting cures it.)
#
# The hot starts at $T = 2$ have a longer way to go. Watch one. Will it order everywhere at once?

# %%
cooling = mc.sample(Ising(100, 2).checkerboard(), 3000, record=np.copy, rng=9)


def after(n):
    left, right = plots.panels(2, width_ratios=[2, 3])
    plots.spins(cooling.draws[0, n - 1], ax=left, title=f"sweep {n}")
    right.semilogx(np.arange(1, n + 1), cooling["energy"][0, :n])
    right.set(xlabel="sweep", ylabel="energy per site", xlim=(1, 3000), ylim=(-1.85, -0.7))
    plots.exact_line(Ising(100, 2).exact_energy(), ax=right)


animate(after, np.unique(np.geomspace(1, 3000, 24).round().astype(int)))

# %% [markdown]
# It orders locally within a few sweeps, into domains that have chosen different signs. After that only the walls between them can move. Curved walls straighten and small domains shrink away, ever more slowly: the time axis is logarithmic. Quite often two walls are left that run right around the grid, and with no curvature to drive them they can last for many thousands of sweeps. Below $T_c$, a cold start saves all that burn-in.
#
# ## Critical slowing down
#
# Now go back to the three long runs, and see how long they remember.

# %%
left, right = plots.panels(2, sharey=True)
taus = {}
for T, trace in runs.items():
    series = {"energy": trace["energy"], "|m|": abs(trace["magnetization"])}
    taus[f"T = {T}"] = {name: mc.diagnostics.autocorrelation_time(values) for name, values in series.items()}
    for ax, (name, values) in zip([left, right], series.items(), strict=True):
        ax.semilogx(np.arange(1, 5001), mc.diagnostics.acf(values, 5000)[1:], label=f"T = {T}")
        ax.set(title=name, xlabel="lag, in sweeps")
left.set_ylabel("autocorrelation")
left.legend()
pd.DataFrame(taus).round(1).rename_axis(columns="τ, in sweeps")

# %% [markdown]
# The lags are on a log scale. On either side of the transition the chain forgets in ten sweeps or so, or fewer. At $T_c$ the autocorrelation time of $|m|$ is of the order of a thousand. The energy has a quick part, from the specks, and then the same long tail.
#
# This is **critical slowing down**, and the pictures explain it. A new state needs new islands. A single flip can only move a coastline by one site, and it moves in or out at random, so to shift it a distance $\ell$ takes roughly $\ell^2$ sweeps. At $T_c$ the largest islands are as wide as the grid. Careful measurements give $\tau \propto L^{2.17}$.
#
# The *sign* of $m$ is slower still. Say that the chain **switches** when it goes from above $+0.5$ to below $-0.5$, or back. Counting crossings of 0 would count every hesitation on the way.


# %%
def switches(m):
    signs = np.sign(m[abs(m) > 0.5])
    return np.count_nonzero(signs[1:] != signs[:-1])


for ax, T in zip(plots.panels(rows=2, height=4, sharey=True), [2.269, 2], strict=True):
    m = runs[T]["magnetization"]
    plots.trace(m, ax=ax).axhspan(-0.5, 0.5, color="0.92", zorder=0)
    ax.set(title=f"T = {T}: {switches(m)} switches in {m.size:,} sweeps", xlabel="sweep", ylabel="$m$", ylim=(-1, 1))

# %% [markdown]
# At the critical point the chain crosses the gray band once in some tens of thousands of sweeps. For estimating the chance that $m > 0$, half a million sweeps are worth a dozen or two coin tosses.
#
# At $T = 2$ it never switches, and more patience would not help. To change sign it must pass through states that are half up and half down, with two walls of length $L$ across the grid, and the probability of those falls exponentially with $L$. This is a second kind of slowness: a barrier between modes. The chain is irreducible, the ergodic theorem applies, and the run still says that $\mathbb{E}_\pi[m]$ is 0.911, with a tiny error bar, when it is 0. That is also why a real magnet stays magnetized.
#
# Here we happen to know the symmetry, so we could flip the whole grid now and then. That would do nothing for the islands.
#
# ## Flipping clusters
#
# We should like to flip a whole island in one move. Simply proposing that will not do, since the island would merge with the sea and the move could not be undone. Swendsen and Wang (1987) saw how to cut the grid, at random, into pieces that can be flipped with no rejection at all. Take $J > 0$ and $B = 0$.
#
# 1. **Lock** each bond whose two spins agree, independently, with probability $p = 1 - e^{-2J/T}$. Leave all other bonds unlocked.
# 2. The locked bonds join the sites into **clusters**. Give each cluster a new spin by tossing a fair coin.
#
# > **Theorem (Swendsen-Wang).** These two steps leave Boltzmann's law invariant.
#
# *Proof.* Let $b_{jk}$ be 1 for a locked bond and 0 otherwise, and define a joint law of spins and locks by
#
# $$\nu(x, b) \propto \prod_{j \sim k} \Big[ (1 - p)\, \mathbf{1}\{b_{jk} = 0\} + p\, \mathbf{1}\{b_{jk} = 1,\ x_j = x_k\} \Big].$$
#
# Sum over $b$. A bond gives the factor 1 if its spins agree, and $1 - p = e^{-2J/T}$ if they differ. Both equal $e^{J (x_j x_k - 1) / T}$, so under $\nu$ the spins have the law $\pi$. Given $x$, the product makes the locks independent, with the probabilities of step 1. Given $b$, it has one value for all the $x$ that are constant on each cluster and is 0 for the others, which is step 2. So if $x \sim \pi$, then $(x, b) \sim \nu$ after step 1. Step 2 redraws $x$ from its law given $b$, so the pair still has the law $\nu$, and the new $x$ has the law $\pi$. $\square$
#
# With positive probability nothing is locked, and then any state can follow, so the chain is irreducible and aperiodic. The locks are *auxiliary variables*: we enlarge the problem so that both conditional laws are easy. The same idea will give us the probit and slice samplers.


# %%
def clusters(x, T, rng):
    sites = np.arange(x.size).reshape(x.shape)
    j = np.r_[sites.ravel(), sites.ravel()]
    k = np.r_[np.roll(sites, 1, axis=0).ravel(), np.roll(sites, 1, axis=1).ravel()]  # each bond once
    locked = (x.flat[j] == x.flat[k]) & (rng.random(len(j)) < 1 - np.exp(-2 / T))
    graph = coo_array((np.ones(locked.sum()), (j[locked], k[locked])), shape=(x.size, x.size))
    return connected_components(graph, directed=False)[1].reshape(x.shape)


def toss_for(labels, rng):
    return rng.choice([-1, 1], labels.max() + 1)[labels]


rng = np.random.default_rng(10)
labels = clusters(last[2.269], 2.269, rng)
sizes = np.bincount(labels.ravel())

before, middle, then = plots.panels(3, height=2.9)
plots.spins(last[2.269], ax=before, title="before")
middle.imshow(np.log(sizes[labels]), cmap="Purples", interpolation="nearest")
middle.set_title(f"{len(sizes):,} clusters")
middle.set_axis_off()
plots.spins(toss_for(labels, rng), ax=then, title="one step later");

# %% [markdown]
# In the middle, the larger a cluster is, the darker it is drawn. There are clusters of all sizes, so one step changes the picture on every scale. The largest has thousands of spins, and it flips as readily as the smallest.
#
# Wolff (1989) builds only one cluster. Pick a site at random, grow its cluster outward by trying each bond to an agreeing neighbor once, and flip it for certain. A random site tends to lie in a large cluster, so little work goes into specks. You will write this one in the exercises. Here are both from the library, at the critical point.

# %%
critical = Ising(100, 2.269)
kernels = {"Swendsen-Wang": critical.swendsen_wang(), "Wolff": critical.wolff()}

for ax, (name, kernel) in zip(plots.panels(2, height=2.6, sharey=True), kernels.items(), strict=True):
    trace = mc.sample(kernel, 2000, x0="up", burn_in=200, rng=11)
    mc.verify.agree_mean(trace["energy"], critical.exact_energy(), label=f"{name}, energy")
    m = trace["magnetization"][:, :200]
    plots.trace(m, ax=ax).axhspan(-0.5, 0.5, color="0.92", zorder=0)
    ax.set(title=f"{name}: {switches(m)} switches in 200 steps", ylabel="$m$", ylim=(-1, 1))

cold = mc.sample(Ising(100, 2).wolff(), 500, x0="up", burn_in=50, rng=11)
print(f"Wolff at T = 2: {switches(cold['magnetization'])} switches in 500 steps")

# %% [markdown]
# Two hundred steps hold more switches than half a million sweeps did, and the barrier at $T = 2$ is gone too. But the sign is an easy prize. The honest test is $|m|$, and how its autocorrelation time grows with the grid. A Wolff step visits only part of the grid, so we convert it to sweeps with the mean share of spins flipped, which the trace reports as its acceptance rate.

# %%
sides = np.array([8, 16, 32, 64])
ax = plots.panels()
for name, steps in [("checkerboard", 100_000), ("swendsen_wang", 6000), ("wolff", 6000)]:
    costs = []
    for L in sides:
        trace = mc.sample(getattr(Ising(L, 2.269), name)(), steps, x0="up", burn_in=steps // 50, rng=12)
        tau = mc.diagnostics.autocorrelation_time(abs(trace["magnetization"]))
        costs.append(tau * trace.acceptance_rate[0] if name == "wolff" else tau)
    slope = np.polyfit(np.log(sides), np.log(costs), 1)[0]
    ax.loglog(sides, costs, "o-", label=f"{name}(): slope {slope:.1f}")
ax.set_xticks(sides, sides)
ax.set_xticks([], minor=True)
ax.set(xlabel="side $L$", ylabel=r"$\tau$ of $|m|$, in sweeps")
ax.legend();

# %% [markdown]
# Doubling the side multiplies the checkerboard's $\tau$ by about four, and the other two by far less. Its last point is the least certain, with an ESS under 200: it lies at about 560, and a run four times as long gives 370. A cluster sweep takes some twenty times as long as our tuned checkerboard sweep, so on a small grid the checkerboard holds its own on the clock. But tuning buys a constant factor, and a better algorithm changes the slope.
#
# Clusters have their limits. The coin in step 2 is fair only because up and down are symmetric, so these plain versions need $B = 0$. Far above $T_c$ the clusters are a few spins each, and little is gained. And with Wolff's method, measure after a fixed *number of steps*. Measuring whenever $N$ spins have been flipped looks fairer, but it favors the states that follow a large cluster, and is biased.
#
# ## What to remember
#
# - Flipping one spin changes the energy by $2 x_j (J z_j + B)$. Metropolis and the heat bath need nothing else. Check them on a grid small enough to enumerate.
# - Updating in a fixed order keeps $\pi$ invariant and can be very fast, but irreducibility needs a fresh look.
# - Near a critical point, local moves need about $L^2$ sweeps to renew the state. Below it they stay in one mode, and the energy need give no warning.
# - Cluster moves cure both, by adding auxiliary variables that fit the move to the structure of the target.
#
# In [exercise set 7](../exercises/07_ising.ipynb) you write a sweep and a Wolff step, and locate the critical point from simulations alone. [Lecture 12](12_gibbs.ipynb) turns the heat bath into a method for any target whose conditional laws are known.
