# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 10. Hard disks
#
# How hard does a dense gas push on its container? Take the simplest molecules there are: flat, rigid disks that cannot overlap and otherwise ignore each other. Even for these there is no formula. In 1953 Nicholas Metropolis, Arianna and Marshall Rosenbluth, and Augusta and Edward Teller put 224 such disks into the MANIAC computer at Los Alamos, and invented MCMC to find out.
#
# We shall repeat their experiment at its full size. By the end you will be able to sample a law in 448 dimensions that is nothing but constraints, to make the cost of a move independent of the number of disks, and to get a pressure, with an error bar, out of a chain in which nothing has a velocity.

# %%
import numpy as np
from scipy import stats

import mcmclib as mc
from mcmclib import plots
from mcmclib.classroom import animate, explore, show_source

plots.use_style()

# %% [markdown]
# ## Disks on a torus
#
# A state $x = (x_1, \dots, x_N)$ lists the centers of $N$ disks of diameter $d_0$ in the unit square. Statistical mechanics weights a state by its energy, and here the energy is either 0 or infinite. So every arrangement with no overlap is equally likely:
#
# $$\tilde\pi(x) = \begin{cases} 1 & \text{if every two centers are at least } d_0 \text{ apart,} \\ 0 & \text{otherwise.} \end{cases}$$
#
# In a box of 224 disks, a quarter would lie along a wall, while in a real sample almost no molecule does. So we remove the walls by joining opposite edges: a disk that leaves on the right comes back on the left. The square becomes a **torus**, where all places are alike. Along one axis there are then two ways from $a$ to $b$, of lengths $|a - b|$ and $1 - |a - b|$, and the shorter is the **wraparound distance**
#
# $$\tfrac12 - \Big|\, |a - b| - \tfrac12 \Big|.$$
#
# Pythagoras combines the two axes as usual. In this lecture $\pi$ on its own is $3.14\ldots$


# %%
def distance(x, y):
    return np.linalg.norm(0.5 - np.abs(np.abs(x - y) - 0.5), axis=-1)


print(f"{distance(np.array([0.02, 0.5]), np.array([0.99, 0.54])):.2f}")

# %% [markdown]
# These two points are at opposite sides of the square, yet only 0.05 apart.
#
# We saw in [lecture 3](03_importance_sampling.ipynb) that dropping 224 disks at random will never give a legal arrangement. A chain needs just one, and that we can build. For a whole number $k$, lay out $N = 56k^2$ disks in $8k$ rows of $7k$, and shift every other row by half a spacing. Neighbors in a row are $d = 1/(7k)$ apart, and neighbors in adjacent rows $1.008\,d$, so the triangles are almost equilateral. The diameter is set by a looseness $\nu < 8$:
#
# $$d_0 = d\, \big(1 - 2^{\nu - 8}\big).$$
#
# Each unit of $\nu$ doubles the gap $d - d_0$ between neighbors. The 1953 size is $k = 2$. We follow a tight system, $\nu = 3$, and a loose one, $\nu = 6$. What matters physically is the **packing fraction** $\eta = N \pi d_0^2 / 4$, the share of the area that is covered. No arrangement of equal disks exceeds $\pi / \sqrt{12} = 0.907$.

# %%
tight, loose = mc.models.HardDisks(k=2, nu=3), mc.models.HardDisks(k=2, nu=6)


def title(disks):
    return rf"$\nu$ = {disks.nu:g}, $\eta$ = {disks.packing_fraction:.2f}"


for ax, disks in zip(plots.panels(2, height=2.4), [tight, loose], strict=True):
    plots.disks(disks.lattice(), disks.diameter, ax=ax).set_title(title(disks))

# %% [markdown]
# The centers are the same in both pictures: 16 rows of 14. A disk that is cut by an edge is completed on the opposite side. The tight disks seem to touch, but there is a gap of 3% of a diameter between neighbors.
#
# ## One disk at a time
#
# A proposal that moved all the disks at once would be rejected if any one of them hit a neighbor, so its steps would have to be minute. Instead, offer a move to a single disk, uniform in the square $[-s, s]^2$. The proposal is symmetric and $\tilde\pi$ is 0 or 1, so the Hastings ratio is 0 or 1 too, and no coin needs tossing: *accept the move unless it makes an overlap*. A **sweep** offers a move to each disk in turn. The 1953 choice of step is the gap of the lattice, $s = d - d_0$.


# %%
def sweep(x, diameter, step, rng):
    x = x.copy()
    for i in range(len(x)):
        y = (x[i] + rng.uniform(-step, step, size=2)) % 1
        r = distance(x, y)
        r[i] = np.inf  # its own old place is no obstacle
        if r.min() >= diameter:
            x[i] = y
    return x


# %% [markdown]
# > **Proposition.** A sweep leaves the uniform law on legal arrangements invariant.
#
# *Proof.* Hold all the disks but $i$ fixed. Then $x_i$ is uniform on the set $F$ of places where it overlaps none of them. For $a \ne b$ in $F$, the move from $a$ to $b$ is proposed with the same density as the move back, and both are accepted. That is detailed balance for the uniform law on $F$. So the update keeps the conditional law of $x_i$, and as it does not touch the other disks, it keeps the joint law. A sweep is $N$ such updates, each of which hands that law on to the next. $\square$
#
# This is the component-wise scheme of [lecture 7](07_other_proposals.ipynb). It is called **Metropolis-within-Gibbs**, after the Gibbs sampler of [lecture 12](12_gibbs.ipynb), which would draw $x_i$ afresh from the whole of $F$. But $F$ is an awkward region bounded by arcs, and a Metropolis step only has to ask whether one point lies in it. Notice that a disk whose move is refused stays where it is, and gets no second try.
#
# Before trusting the code with 224 disks, we try it where the answer is known. For two disks, the second center is uniform outside a circle of radius $d_0$ around the first, so for $d_0 \le r \le \frac12$ their distance $R$ has
#
# $$\Pr(R \le r) = \frac{\pi r^2 - \pi d_0^2}{1 - \pi d_0^2}.$$
#
# For four disks, rejection still works: drop them at random, and keep the arrangements with no overlap. Those are exact, independent draws.

# %%
rng = np.random.default_rng(1)
two = mc.sample(lambda x, rng: sweep(x, 0.3, 0.3, rng), 8000, x0=[[0.2, 0.2], [0.7, 0.7]], rng=rng).draws[0]
R = distance(two[:, 0], two[:, 1])
mc.verify.agree_mean(R <= 0.4, np.pi * (0.4**2 - 0.3**2) / (1 - np.pi * 0.3**2), label="two disks, Pr(R <= 0.4)")


def closest(x):
    i, j = np.triu_indices(4, 1)
    return distance(x[:, i], x[:, j]).min(axis=1)


dropped = rng.random((300_000, 4, 2))
legal = dropped[closest(dropped) >= 0.3]
four = mc.sample(lambda x, rng: sweep(x, 0.3, 0.3, rng), 8000, x0=legal[0], rng=rng).draws[0]

chain, exact = closest(four), closest(legal)
error = np.hypot(mc.diagnostics.mcse(chain), stats.sem(exact))
mc.verify.agree(chain.mean() - exact.mean(), 0, error, label="four disks, closest pair, chain minus rejection")

# %%
left, right = plots.panels(2, width_ratios=[1, 2])
plots.disks(four[-1], 0.3, color=["C0", "C1", "C2", "C4"], ax=left).set_title("four disks")
edges = np.linspace(0.3, 0.48, 25)
plots.histogram(chain, bins=edges, label="sweeps", ax=right)
right.stairs(np.histogram(exact, edges, density=True)[0], edges, color="k", label="rejection")
right.set_xlabel("distance of the closest pair")
right.legend();

# %% [markdown]
# On the left is the chain's last state, with a color for each disk. On the right, the chain's histogram follows that of the exact draws. Both are highest at contact, $r = 0.3$. Nothing attracts the disks to each other; there are simply more arrangements in which some pair is close than arrangements in which all keep their distance.
#
# ## The 1953 experiment
#
# Now the real size. The library's kernel takes one sweep per step and starts from the lattice. The MANIAC took about three minutes over a sweep, and its runs were a few dozen sweeps long. We run 1,600, which is 358,400 moves. The trace keeps a few summaries of each state, and `record=np.copy` asks for the centers as well, under the name `"x"`.

# %%
runs = {disks: mc.sample(disks.metropolis(), 1600, record=np.copy, rng=2) for disks in (tight, loose)}
for disks, trace in runs.items():
    print(f"nu = {disks.nu:g}: {trace.acceptance_rate[0]:.0%} of moves accepted")

# %% [markdown]
# The two rates are alike, because the step was scaled to the gap. They tell us that the step is sensible, and nothing about how the disks behave. For that, watch. Two rows are painted orange. Predict first: after 1,600 sweeps, will you still be able to find those rows in the tight system? In the loose one?

# %%
paint = np.where(np.isin(np.arange(224) // 14, [7, 8]), "C1", "C5")


def after(sweeps):
    for ax, (disks, trace) in zip(plots.panels(2, height=3.0), runs.items(), strict=True):
        x = trace["x"][0, sweeps - 1] if sweeps else disks.lattice()
        plots.disks(x, disks.diameter, color=paint, ax=ax).set_title(f"{title(disks)}, sweep {sweeps}")


animate(after, [0, 1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 800, 1200, 1600])

# %% [markdown]
# The tight disks rattle, each in a cage of six neighbors, and the rows survive. This is a **solid**. The loose lattice is gone within a few sweeps, and the orange disks slowly wander off, though even at the end they favor the middle of the box. This is a **fluid**. No force holds the solid together. At that density the ordered arrangements leave each disk more room to rattle than the disordered ones do, and so they take up nearly all the volume of the state space.
#
# To put numbers on the pictures, take each disk's distance to its nearest neighbor, in diameters, so that 1 means contact. The trace holds its mean over the disks for every sweep. For the histograms we use every 16th sweep, which gives 100 arrangements of 224 disks.

# %%
for column, (disks, trace) in zip(plots.panels(2, rows=2, height=3.8).T, runs.items(), strict=True):
    plots.trace(trace["nearest_distance"], ax=column[0])
    column[0].set(title=title(disks), xlabel="sweep", ylabel="mean nearest")
    nearest = disks.nearest_distances(trace["x"][0, 15::16])
    plots.histogram(nearest.ravel(), bins=40, ax=column[1]).set_xlabel("nearest distance, in diameters")

# %% [markdown]
# The lattice is as untypical as a legal state can be, since it keeps every disk about as far from the others as possible. Both traces drop from it within a few dozen sweeps and then stay level. The histograms have much the same shape, on very different scales: a tight disk nearly always has a neighbor within 3% of a diameter, and a loose one only a third of the time.
#
# No exact answer is known here. The best we can do is to compare with **reference runs**, made with a separate program: 12 chains of 32,000 sweeps, less 4,000 of burn-in. They are simulations too, with errors of their own.
#
# Our own error bars need care. The 22,400 distances in a histogram are far from independent: two close disks are often each other's nearest, and each arrangement resembles the last. Averaging over the disks first gives an ordinary series, fit for the methods of [lecture 9](09_error_bars.ipynb). But the solid also has slow, faint vibrations, which a run this short barely sees, and its MCSE tends to come out too small. Runs are cheap, so we take the safest course: 16 independent chains, and the spread of their means.

# %%
reference = {  # value and standard error
    tight: {"acceptance rate": (0.40900, 0.00011), "mean nearest": (1.007739, 0.000004), "share below 1.03": (0.99032, 0.00004)},
    loose: {"acceptance rate": (0.38453, 0.00008), "mean nearest": (1.071959, 0.000028), "share below 1.03": (0.32273, 0.00029)},
}
for disks in (tight, loose):
    trace = mc.sample(disks.metropolis(), 100, thin=16, burn_in=800, chains=16, record=np.copy, rng=10)
    nearest = disks.nearest_distances(trace).reshape(16, -1)
    by_chain = [trace.acceptance_rate, nearest.mean(axis=1), (nearest < 1.03).mean(axis=1)]
    for (name, (value, se)), means in zip(reference[disks].items(), by_chain, strict=True):
        mean, error = means.mean(), stats.sem(means)
        print(f"nu = {disks.nu:g}, {name:<16} {mean:.5f} ± {error:.5f} (reference runs {value:.5f})")
        assert abs(mean - value) < 4 * np.hypot(error, se)

# %% [markdown]
# All six agree with the reference runs to within Monte Carlo error.
#
# ## Cell lists
#
# Our `sweep` compares each proposal with all the other disks, so a sweep costs $N(N - 1)$ distances. Nearly all are wasted on disks that are far away. Cut the torus into square **cells** at least one diameter wide, and keep a list of the disks whose centers lie in each. If two centers are less than $d_0$ apart, then each of their coordinates differs by less than the width of a cell, so they lie in the same cell or in adjacent ones. Nine cells hold every disk that could be in the way. The library uses cells of width $d$, which makes a grid of $7k \times 7k$.

# %%
x = runs[loose]["x"][0, -1]
cell = (x * 14).astype(int)
mover = distance(x, np.array([0.03, 0.55])).argmin()
nearby = ((cell - cell[mover] + 1) % 14 <= 2).all(axis=1)
shade = np.where(nearby, "C5", "0.88")
shade[mover] = "C1"

ax = plots.disks(x, loose.diameter, color=shade, ax=plots.panels(height=2.8))
ax.plot(*x[nearby].T, "k.", markersize=3)
ax.set_title("the disks in nine cells")
ax.set(xticks=np.arange(14) / 14, yticks=np.arange(14) / 14, xticklabels=[], yticklabels=[])
ax.grid(color="0.4", linewidth=0.5)

# %% [markdown]
# To test the place of the orange disk, only the blue ones need a look. The block of nine cells wraps around the edge, like everything else. A cell holds $56k^2 / 49k^2 = 8/7$ disks on average, so a move costs about ten distances *whatever the value of $k$*. The price is some bookkeeping, since an accepted move may take a disk from one list to another. Here is the library's sweep.

# %%
show_source(loose.metropolis())

# %% [markdown]
# Cell lists change how the answer is found, and never the answer. That gives a much sharper test than any comparison of averages: with the same random numbers, the clever sweep and the plain one must make the very same moves. Once they do, we can afford a system a hundred times as large.

# %%
by_hand = sweep(x, loose.diameter, loose.max_step, np.random.default_rng(3))
by_cells = loose.metropolis()(x, np.random.default_rng(3))
print("same moves:", np.allclose(by_hand, by_cells))

large = mc.models.HardDisks(k=20, nu=6)
trace = mc.sample(large.metropolis(), 20, burn_in=150, rng=4)
print(f"{large.n_disks:,} disks: {trace.acceptance_rate[0]:.0%} accepted, mean nearest {trace['nearest_distance'].mean():.3f}")

# %% [markdown]
# The plain sweep would have needed 500 million distances for each of those sweeps, and the cells need about 230,000. And the results are close to those for 224 disks. For local averages like these, in a fluid far from freezing, a small torus is already a good model of a large one. Do not count on that near freezing, or for an extreme such as the largest gap anywhere, which you will meet in the exercises.
#
# ## The radial distribution function
#
# Stand on one disk and ask how the others are spread around you. If the $N$ centers were independent and uniform, the expected number of pairs at a distance between $r$ and $r + \mathrm{d}r$ would be $\binom N2\, 2 \pi r\, \mathrm{d}r$, for $r \le \frac12$. Write the true expected number as
#
# $$\binom N2\, 2 \pi r\, g(r)\, \mathrm{d}r. \tag{1}$$
#
# The factor $g$ is the **radial distribution function**. It is 0 below $d_0$, and 1 where a disk's presence makes no difference. To estimate it, make a histogram of the distances of all pairs, and divide each count by what independent points would give. X-ray scattering measures the same function in real liquids.
#
# The slider sets $\nu$. Before you move it: the disks do not attract, so can $g$ exceed 1? And at which distances should the solid have its peaks?


# %%
def structure(nu):
    disks = mc.models.HardDisks(k=2, nu=nu)
    trace = mc.sample(disks.metropolis(), 200, thin=16, burn_in=800, record=np.copy, rng=5)
    left, right = plots.panels(2, height=2.7, width_ratios=[1, 2])
    plots.disks(trace["x"][0, -1], disks.diameter, ax=left).set_title(title(disks))
    plots.radial_distribution(disks.radial_distribution(trace, limit=6), ax=right)
    right.set(xlim=(0.9, 6), ylim=(0, 6))


explore(structure, nu=[3, 4, 4.5, 5.5, 6, 6.5, 7, 7.5], start={"nu": 5.5})

# %% [markdown]
# In the thin gas, $\nu = 7.5$, $g$ is close to 1 all the way in. As the disks grow, a peak rises at contact: two disks that nearly touch are jostled from every side except the one between them. At $\nu = 5.5$ the fluid has shells of neighbors, about a diameter apart, which fade with distance. In the solid, from $\nu = 4.5$ down, the first peak is off the top of the scale and the others persist as far as we look. At $\nu = 3$ they stand at the distances of a triangular lattice, $\sqrt3, 2, \sqrt7, 3, \dots$ times the spacing, with empty rings between them.
#
# ## The pressure
#
# Pressure is usually pictured as molecules drumming on a wall, and we have neither walls nor velocities. But pressure also measures how fast the room for arrangements shrinks as the container does. In a box of area $A$, let $V$ be the volume of the set of legal arrangements. At temperature $T$, statistical mechanics gives the pressure as $P = k_\text{B} T\ \partial \log V / \partial A$, which we take as its definition. For points, $V = A^N$, and this is the ideal gas law $PA = N k_\text{B} T$. We shall call the ratio $z = PA / (N k_\text{B} T)$ the pressure, for short.
#
# We cannot compute $V$. It is the normalizing constant, which MCMC is designed to avoid. Its logarithmic derivative, though, is an expectation.
#
# > **Theorem (contact theorem).** For $N$ hard disks on the unit torus, with $d_0 < \frac12$ and $g(d_0)$ the limit of $g$ from above,
# >
# > $$z = 1 + 2 \eta\, \frac{N - 1}{N}\, g(d_0).$$
#
# *Proof.* Let $p(\delta)$ be the probability that $N$ independent uniform disks of diameter $\delta$ on the unit torus do not overlap. Scaling the box to unit size shows that $V = A^N p\big(d_0 / \sqrt A\big)$. Differentiate $\log V$ at $A = 1$:
#
# $$z = 1 - \frac{d_0}{2N}\, \frac{p'(d_0)}{p(d_0)}.$$
#
# Now $p(d_0 + \varepsilon) / p(d_0)$ is the probability that a legal arrangement stays legal when the diameter grows by $\varepsilon$, that is, that it has no pair with a gap below $\varepsilon$. Two such pairs at once have a probability of order $\varepsilon^2$. So to first order the chance of having one is their expected number, which by (1) is $\binom N2\, 2 \pi d_0\, g(d_0)\, \varepsilon$. Hence $-p'/p = N (N - 1)\, \pi d_0\, g(d_0)$, and $\eta = N \pi d_0^2 / 4$ gives the result. $\square$
#
# So the pressure is a count of near misses. No pair is ever exactly in contact, so we must extrapolate $g$ to $d_0$. The first bar of a histogram would be too low, since $g$ falls steeply. The library fits a cubic to $g$ over a short range of gaps and takes its value at contact. That is linear in the data, so each sweep gives a noisy reading, `trace["pressure"]`, and the error of their mean is an ordinary MCSE.
#
# For a thin gas there is an answer to check against. To first order in $\eta$ the theorem with $g(d_0) \approx 1$ gives $z \approx 1 + 2\eta$. Overlaps of three, four and five disks give the next terms of the **virial series**, whose coefficients are known integrals:
#
# $$z = 1 + 2 \eta + 3.128\, \eta^2 + 4.258\, \eta^3 + 5.337\, \eta^4 + \cdots$$
#
# That is for infinitely many disks. For 224 we put the factor $(N - 1)/N$ on $2\eta$. At $\nu = 7.5$, where $\eta = 0.077$, that changes $z$ by 0.0007. The corrections to the other terms are smaller still, and the omitted terms add about 0.00002, so for our purposes the series is exact.


# %%
def virial_series(eta):
    return 1 + 2 * eta * 223 / 224 + 3.128 * eta**2 + 4.258 * eta**3 + 5.337 * eta**4


gas = mc.models.HardDisks(k=2, nu=7.5)
z = gas.pressure(mc.sample(gas.metropolis(), 8000, burn_in=100, rng=6))
mc.verify.agree(z.value, virial_series(gas.packing_fraction), z.standard_error, label="pressure of the thin gas")

# %% [markdown]
# Now we can draw the result of the 1953 paper, the **equation of state**. Beside the series we put the free-volume *approximation* for the solid, $z \approx 1 / \big(1 - \sqrt{\eta / 0.907}\big)$, which pretends that each disk rattles alone in a fixed cage.

# %%
systems = [mc.models.HardDisks(k=2, nu=nu) for nu in [2, 3, 4, 4.5, 5.5, 5.75, 6, 6.5, 7, 7.5]]
found = [disks.pressure(mc.sample(disks.metropolis(), 1600, burn_in=800, rng=7)) for disks in systems]

ax, fluid, solid = plots.panels(height=3.8), np.linspace(0, 0.7), np.linspace(0.6, 0.885)
ax.errorbar(
    [disks.packing_fraction for disks in systems], [z.value for z in found],
    [2 * z.standard_error for z in found], fmt="o", label="224 disks, ± 2 errors",
)
ax.plot(fluid, virial_series(fluid), "k", label=r"virial series, cut off after $\eta^4$")
ax.plot(solid, 1 / (1 - np.sqrt(solid / 0.9069)), ":", color="0.4", label="free-volume approximation")
ax.set(xlabel=r"packing fraction $\eta$", ylabel="pressure $z$", yscale="log")
ax.set_yticks([1, 2, 5, 10, 20, 50], labels=[1, 2, 5, 10, 20, 50])
ax.legend();

# %% [markdown]
# The error bars are smaller than the dots. The series is good up to about $\eta = 0.35$ and then falls short, as its missing terms begin to count. The free-volume curve is within several percent for the solid. Between the two, where neither theory is any use, the simulation stands alone. It also has a gap of its own, around $\eta = 0.7$, where the disks freeze. We left that out for a reason.
#
# ## When the start decides the answer
#
# We proved invariance, and said nothing about irreducibility. Every run so far began at the lattice. So do the tight disks form a crystal because $\tilde\pi$ says so, or because we put them in one? [Lecture 8](08_convergence.ipynb) says to try a very different start. To make one, drop the disks at random and push overlapping pairs apart until none is left. This is no draw from the target, but a start only has to be legal.


# %%
def disordered(disks, rng):
    x = rng.random((disks.n_disks, 2))
    i, j = np.triu_indices(len(x), 1)
    while (r := distance(x[i], x[j])).min() < disks.diameter:
        close = r < 1.01 * disks.diameter
        a, b, r = i[close], j[close], r[close, None]
        push = 0.4 * (1.01 * disks.diameter / r - 1) * ((x[a] - x[b] + 0.5) % 1 - 0.5)
        np.add.at(x, a, push)
        np.add.at(x, b, -push)
        x %= 1
    return x


dense = mc.models.HardDisks(k=2, nu=4)
starts = {"lattice": dense.lattice(), "disordered": disordered(dense, np.random.default_rng(8))}
trace = mc.sample(dense.metropolis(), 2000, starts=starts.values(), thin=4, burn_in=1600, record=np.copy, rng=9)

axes = plots.panels(3, height=2.5)
for c, name in enumerate(starts):
    plots.disks(trace["x"][c, -1], dense.diameter, color=f"C{c}", ax=axes[c]).set_title(f"{name} start")
    batches = trace["pressure"][c].reshape(20, -1).mean(axis=1)
    axes[2].plot(np.linspace(2000, 9600, 20), batches, ".-")
axes[2].set(xlabel="sweep", ylabel="pressure, in batches")

crystal, flawed = trace["pressure"]
print(f"from the lattice {crystal.mean():.2f} ± {mc.diagnostics.mcse(crystal):.2f}, from disorder {flawed.mean():.1f}")
print(f"R-hat {mc.diagnostics.rhat(trace['pressure']):.1f}")

# %% [markdown]
# The pictures show both chains after 9,600 sweeps, at $\eta = 0.79$. The first looks perfectly healthy, and reports a small error. The second spends thousands of sweeps at a far higher pressure, which comes down in fits and starts as the disks find order. By the end it is a crystal too, but a tilted one with holes in it. The flaws waste room, and its pressure is still too high. (Its printed mean is an average over that descent, and estimates nothing. Six other disordered starts ended at pressures from 17 to 23.) A short run on one of its plateaus would have looked settled. To heal a flaw, many disks must move in concert, and single-disk moves almost never arrange it. At still higher densities, there are legal arrangements from which no sequence of small moves leads to the lattice, and the chain is reducible outright.
#
# Only the second start exposed the trouble, and we have no way to tell how long the last flaws will take to heal. What we can honestly report from the lattice is the pressure *of the crystal*. There is good reason to think that this is the one we want: by the proof above, a higher pressure means a set of arrangements whose volume shrinks faster as the disks grow, so the flawed states count for less and less. But it is that argument which chooses between the two numbers, and not the chain.
#
# Near $\eta = 0.7$ neither start can be trusted, for solid and fluid both matter and the chain passes between them very slowly. The cure there is a better move. Event-chain Monte Carlo (Bernard, Krauth and Wilson, 2009) slides a whole train of disks at once, and with it Bernard and Krauth settled how hard disks melt in 2011, using a million of them. The question had been open for half a century.
#
# ## What to remember
#
# - For a uniform law under constraints, Metropolis is: propose a symmetric move, and accept it if it is legal. Otherwise stay, and count the stay.
# - In many dimensions, move one small part at a time. That is Metropolis-within-Gibbs, and each move needs only the terms that involve that part.
# - Cell lists make the cost of a move independent of $N$. Test a fast sampler against a plain one with the same random numbers, and the plain one against a case that is small enough to solve.
# - The parts of one state are not independent draws. Average within a state first, and when in doubt take the error from independent chains.
# - A normalizing constant is out of reach, but its logarithmic derivative is an expectation. Here that is the pressure, and it comes from $g$ at contact.
# - At high density the chain remembers its start, and its error bars do not know it.
#
# In [exercise set 6](../exercises/06_hard_disks.ipynb) you write the simulation yourself, speed it up in another way, and measure a pressure. In [lecture 11](11_ising.ipynb) the particles stay put and flip instead, and we meet a phase transition at which the better move is known.
