# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 16. Slice sampling
#
# Random walk Metropolis needs only a log density, but it needs a step size too, and a step that is wrong by a factor of a hundred makes it useless. The Gibbs sampler has nothing to tune, but it needs full conditionals that we know how to draw from. Can we have a sampler that needs only the log density, and finds its own step size as it goes?
#
# We can, by running the Gibbs sampler in one dimension more than the problem has. By the end of this lecture you will be able to write a slice sampler, to say which of its details are there to keep it correct, and to tell which troubles it cures and which it leaves alone.
#
# Our target has three peaks. With $\phi_s$ the $N(0, s^2)$ density and $s = 0.15$, it is
#
# $$\tilde\pi(x) = \max\big\{\phi_s(x + 1),\ 2.5\, \phi_s(x),\ 3\, \phi_s(x - 1)\big\}, \qquad -2 \le x \le 2.$$

# %%
import numpy as np

import mcmclib as mc
from mcmclib import plots
from mcmclib.classroom import animate, explore, show_source

plots.use_style()

peaks = mc.models.ThreePeaks()

# %% [markdown]
# ## Gibbs under the curve
#
# Rejection sampling, in [lecture 2](02_rejection.ipynb), rested on one fact: a point drawn uniformly from the region under the graph of $\tilde\pi$ has a horizontal coordinate with the law $\pi$. There we reached the region by throwing darts at a larger one. Now we shall walk about inside it.
#
# > **Theorem (under the curve).** Let $\tilde\pi \ge 0$ have a finite integral $Z > 0$, and let $(X, U)$ be uniform on $\{(x, u) : 0 < u < \tilde\pi(x)\}$. Then $X$ has the density $\pi = \tilde\pi / Z$. Given $X = x$, the height $U$ is uniform on $(0, \tilde\pi(x))$. Given $U = u$, the point $X$ is uniform on the **slice** $S(u) = \{x : \tilde\pi(x) > u\}$.
#
# *Proof.* The region has area $Z$, so the joint density is $1/Z$ on it. Integrating over $u$ from $0$ to $\tilde\pi(x)$ gives $\tilde\pi(x)/Z$. Each conditional density is proportional to the joint one, so it is constant where the line of fixed $x$, or of fixed $u$, lies in the region, and zero elsewhere. $\square$
#
# So however awkward $\tilde\pi$ may be, both full conditionals are uniform. The Gibbs sampler of [lecture 12](12_gibbs.ipynb) alternates between them, and in this setting it is called the **slice sampler**:
#
# 1. From $x$, draw a height $u$ uniformly between $0$ and $\tilde\pi(x)$.
# 2. Draw the next state uniformly from the slice $S(u)$.
#
# The height is an *auxiliary variable*, like the allocations of [lecture 15](15_mixtures.ipynb). We add it because it makes the conditionals easy, and throw it away afterward.
#
# For our target the slices can be found by algebra. A normal curve centered at $m$, with top $h$, exceeds $u < h$ on the interval $m \pm s \sqrt{2 \log(h / u)}$. The largest of three curves exceeds $u$ where any of them does, so the slice is a union of at most three intervals. `peaks.slice(u)` returns their ends, one row to an interval, and `peaks(x)` is $\log \tilde\pi(x)$.


# %%
def draw_curve(ax):
    x = np.linspace(-2, 2, 401)
    ax.plot(x, np.exp([peaks(point) for point in x]), color="k")
    ax.set(xlim=(-2, 2), ylim=(0, 8.5), xlabel="$x$", ylabel="height $u$")
    return ax


ax = draw_curve(plots.panels(height=2.8))
for height, color in [(4, "C0"), (1, "C1")]:
    ax.hlines([height] * len(peaks.slice(height)), *peaks.slice(height).T, color=color, linewidth=4, label=f"$S({height})$")
ax.legend()
print("S(4) =", " and ".join(f"({left:.3f}, {right:.3f})" for left, right in peaks.slice(4)))

# %% [markdown]
# The slice at height 4 passes over the left peak and has two pieces. The slice at height 1 has three, and they are longer. To draw uniformly from a slice, choose a piece with probability proportional to its length, and then a point in that piece.


# %%
def uniform_on(intervals, rng):
    lengths = intervals[:, 1] - intervals[:, 0]
    return rng.uniform(*rng.choice(intervals, p=lengths / lengths.sum()))


rng = np.random.default_rng(1)
x, u = 1.0, 4.0
corners = [(x, u)]
for _ in range(25):
    x = uniform_on(peaks.slice(u), rng)  # sideways
    corners.append((x, u))
    u = rng.uniform(0, np.exp(peaks(x)))  # up or down
    corners.append((x, u))
corners = np.array(corners)

# %% [markdown]
# Those are 25 steps from the point $(1, 4)$. Before you play them: the valleys between the peaks are almost empty, so how can the chain get from one peak to another? And what must happen before it can reach the left one?


# %%
def first_steps(n):
    ax = draw_curve(plots.panels(height=3))
    x, u = corners[2 * n - 1]
    ax.hlines([u] * len(peaks.slice(u)), *peaks.slice(u).T, color="C1", linewidth=5, label="latest slice")
    ax.plot(*corners[: 2 * n].T, ".-", linewidth=0.7, label="path")
    ax.plot(x, u, "o", color="C0")
    ax.set_title(f"step {n}")
    ax.legend(loc="upper left")


animate(first_steps, range(1, 26))

# %% [markdown]
# Every corner of the path lies under the curve, and nothing is ever rejected. The chain does not go *through* the valleys. A sideways move picks from the whole slice, whatever gaps it has, so the depth of a valley is no obstacle. To reach the left peak the chain needs only a height below that peak's top, 2.66.
#
# The library has this sampler. We run it for longer, against the exact density and its moments.

# %%
draws = mc.sample(peaks.exact_slice_sampler(), 50_000, x0=1, rng=2).draws

left, right = plots.panels(2, height=2.6)
plots.trace(draws[:, :150], ax=left)
plots.histogram(draws, peaks, ax=right, bins=100)
mc.verify.agree_mean(draws, peaks.mean, label="mean")
mc.verify.agree_mean((draws - peaks.mean) ** 2, peaks.variance, label="variance")
print(f"autocorrelation time {mc.diagnostics.autocorrelation_time(draws):.1f}")

# %% [markdown]
# The trace hops among the three peaks every few steps, and the draws are not far from independent. There was no step size to choose.
#
# ## Stepping out and shrinkage
#
# That was too easy, because we could solve $\tilde\pi(x) = u$. Usually all we can do is evaluate $\log \tilde\pi$ at a point, and so learn whether that point is in the slice. Neal (2003) showed that this is enough. The second move need not be a fresh uniform draw from the slice. Any move that leaves the uniform law on the slice *invariant* will do, as in Metropolis-within-Gibbs.
#
# First put the height in logs. It is $u = V \tilde\pi(x)$ with $V$ uniform on $(0, 1)$, and $-\log V$ is exponential, so the **level** is
#
# $$\ell = \log u = \log \tilde\pi(x) - E, \qquad E \sim \operatorname{Exp}(1).$$
#
# Then search for the slice in two stages, given a guess $w$ at its width.
#
# **Stepping out.** Place an interval of length $w$ *at random* around $x$. Move its left end outward by $w$ at a time until that end is outside the slice, and do the same on the right.
#
# **Shrinkage.** Draw $y$ uniformly from the interval. If it is in the slice, it is the next state. If not, it becomes the interval's new left end if $y < x$, or its new right end otherwise, and we draw again. The interval always contains $x$, which is in the slice, so the misses cannot go on for ever.
#
# The argument `watch` below is there only to let us film the search.


# %%
def slice_step(log_target, x, width, rng, watch=lambda *picture: None):
    level = log_target(x) - rng.exponential()
    left = x - width * rng.random()
    right = left + width
    watch("place an interval", x, level, left, right)
    while log_target(left) > level:
        left -= width
        watch("step out to the left", x, level, left, right)
    while log_target(right) > level:
        right += width
        watch("step out to the right", x, level, left, right)
    while True:
        y = rng.uniform(left, right)
        if log_target(y) > level:
            watch("a hit: move there", x, level, left, right, y)
            return y
        watch("a miss: shrink to it", x, level, left, right, y)
        left, right = (y, right) if y < x else (left, y)


# %% [markdown]
# We run it with $w = 0.7$ until it has left the right peak, and show the last four steps, one decision to a frame. Predict first: how can the interval reach a piece of the slice that does not contain $x$? Once it has, can shrinkage lose that piece again?

# %%
rng = np.random.default_rng(3)
x, films = 1.0, []
while x > 0.5 or len(films) < 4:
    films.append([])
    x = slice_step(peaks, x, 0.7, rng, watch=lambda *picture: films[-1].append(picture))
pictures = [picture for film in films[-4:] for picture in film]


def search(picture):
    title, x, level, left, right, *tried = picture
    ax, u = draw_curve(plots.panels(height=3)), np.exp(level)
    ax.hlines([u] * len(peaks.slice(u)), *peaks.slice(u).T, color="C1", linewidth=7, label="slice (unknown to the sampler)")
    ax.plot([left, right], [u, u], "|-", markersize=16, markeredgewidth=2, label="interval")
    ax.plot([x, x], [0, np.exp(peaks(x))], ":", color="0.4", label="current $x$")
    for y in tried:
        ax.plot(y, u, "C2o" if peaks(y) > level else "C3X", markersize=10)
    ax.set_title(title)
    ax.legend(loc="upper left")


animate(search, pictures, fps=1.5)

# %% [markdown]
# Stepping out stops at the first end that falls outside the slice. An end can stride over a gap shorter than $w$ and land in another piece, and then the search goes on from there. A miss in a gap cuts off everything beyond it. So the new point is *not* uniform on the whole slice: the piece that holds $x$ is favored. Why is the sampler right all the same?
#
# > **Theorem (Neal, 2003).** Let the slice $S$ be a bounded open set. Stepping out followed by shrinkage is reversible with respect to the uniform law on $S$, for every $w > 0$. So the slice sampler leaves $\pi$ invariant.
#
# *Proof.* We match each way of going from $x$ to $y$ with an equally likely way of going from $y$ to $x$.
#
# The first interval fixes a grid of spacing $w$ on the whole line. Because it is placed at random, the grid's offset is uniform, whichever point we start from. Stepping out returns the stretch between the nearest grid points on each side of $x$ that are outside $S$. If $y$ is in that interval, then the same two grid points are the nearest such points to $y$. So the interval is as likely to be found from $y$ as from $x$.
#
# Now let shrinkage miss at $z_1, \dots, z_k$ and then hit $y$. No miss lay between $x$ and $y$, or it would have cut $y$ off. So each miss is on the same side of $y$ as of $x$, and from $y$ the same misses would produce the same intervals $I_0, I_1, \dots, I_k$. The density of the misses followed by $y$, starting from $x$, is $1 / (|I_0| \cdots |I_k|)$. So is the density of the misses followed by $x$, starting from $y$. Integrating over grids and misses shows that the transition density is symmetric, which is detailed balance for a uniform law.
#
# Both moves thus preserve the uniform law under the curve, and so they preserve its marginal $\pi$. $\square$
#
# The proof tells us which details matter. Center the first interval on $x$, and the grid depends on where we start. Replace the wrong end, and the interval loses $x$. Draw a new level between the two stages, and they are no longer working on the same slice. And leave out the exponential, and every move is uphill: the chain climbs to a mode and stays there.
#
# ## A limit on the steps
#
# If $w$ is a millionth of the slice's length, stepping out takes a million evaluations. So in practice the interval is limited to $m$ widths. The $m - 1$ permitted steps must be *split at random*: $J$ to the left, with $J$ uniform on $0, \dots, m - 1$, and the rest to the right. That lays a window of $m$ cells at random over the grid, and any window that holds both $x$ and $y$ is as likely from one as from the other, so the proof goes through. With an even split the window would be centered on $x$, and the way back might be out of reach.
#
# The library's sampler has such a limit, `max_steps`, which is 1,000 unless you say otherwise. It also counts its work.

# %%
kernel = mc.slice_sampler(peaks, width=2.0)
trace = mc.sample(kernel, 50_000, x0=1, rng=4)

mc.verify.agree_mean(trace.draws, peaks.mean, label="mean")
print(f"autocorrelation time {mc.diagnostics.autocorrelation_time(trace.draws):.1f}")
print(f"evaluations per step {trace.statistics['evaluations'][0]:.1f}")
show_source(kernel)

# %% [markdown]
# The mean is right. Not knowing the slice has cost us twice over: a step takes several evaluations, and the autocorrelation time is longer, because the chain changes peaks less often. In the source you can find the level, the search and the shrinkage. The loop over coordinates and the branch for doubling are our next subjects.
#
# ## Doubling, and its acceptance test
#
# Stepping out takes a time proportional to the length of the slice. **Doubling** takes a time proportional to its logarithm. While either end of the interval is in the slice, toss a coin, and double the interval by extending it on the side that the coin names, *even if that end is already outside*. Stop after a fixed number of doublings at the latest.
#
# The coin makes every sequence of $k$ doublings equally likely, so we may hope to match the way out with a way back, as before. But there is a catch. From $y$, the doubling that would lead to the same interval might stop early, because both ends of one of its smaller intervals are outside the slice. Then $x$ can reach $y$, but $y$ cannot reach $x$.
#
# The cure is an **acceptance test**. Halve the final interval again and again, each time keeping the half that holds $y$. These are the intervals that $y$ would have had to pass through. If one of them has both ends outside the slice, treat $y$ as a miss. (Intervals that also hold $x$ need no test, since we did pass through them.)


# %%
def doubling_step(log_target, x, width, rng, test=True):
    level = log_target(x) - rng.exponential()

    def finished(a, b):
        return log_target(a) <= level and log_target(b) <= level

    def could_return(y, a, b):
        while b - a > 1.5 * width:
            a, b = (a, (a + b) / 2) if y < (a + b) / 2 else ((a + b) / 2, b)
            if not a <= x < b and finished(a, b):
                return False
        return True

    a = x - width * rng.random()
    b = a + width
    while b - a < 1000 * width and not finished(a, b):  # at most ten doublings
        a, b = (2 * a - b, b) if rng.random() < 0.5 else (a, 2 * b - a)
    left, right = a, b
    while True:
        y = rng.uniform(left, right)
        if log_target(y) > level and (not test or could_return(y, a, b)):
            return y
        left, right = (y, right) if y < x else (left, y)


# %% [markdown]
# When the slice is one interval the test never rejects, so a sampler that omits it looks perfect on a normal target. To see it at work we need a slice with a gap. Take the uniform law on two islands, $(0, 0.2)$ and $(0.5, 2.3)$, of which the small one has probability $0.1$.


# %%
def log_islands(x):
    return 0.0 if 0 < x < 0.2 or 0.5 < x < 2.3 else -np.inf


for ax, test in zip(plots.panels(2, height=2.6, sharey=True), [True, False], strict=True):
    draws = mc.sample(lambda x, rng, test=test: doubling_step(log_islands, x, 0.4, rng, test), 15_000, x0=1.0, rng=5).draws
    plots.histogram(draws, log_islands, ax=ax, bins=np.linspace(-0.2, 2.5, 28))
    ax.set(title=f"{'with' if test else 'without'} the test", ylim=(0, 1.4))
    small = draws < 0.2
    print(f"{ax.get_title()}: Pr(small island) = {small.mean():.3f} ± {mc.diagnostics.mcse(small):.3f}")
    assert (abs(small.mean() - 0.1) < 4 * mc.diagnostics.mcse(small)) == test

# %% [markdown]
# Without the test the small island gets far more than its share. From the large island the interval doubles several times and often covers the small one. From the small island it often stops at once, with both ends in the sea. The chain gets in more easily than it gets out, and the test turns away just the excess. In the library, `method="doubling"` includes the test.
#
# ## How much does the width matter?
#
# Every width gives the right law, so the width can only affect the cost. The fair measure is the number of evaluations of $\log \tilde\pi$ per *effective* draw: evaluations per step, times the autocorrelation time $\tau$.
#
# On the standard normal we can work out $\tau$. The slice is the interval $\pm\sqrt{x^2 + 2E}$, and once the search has covered it, shrinkage returns a uniform point of it, whatever $w$ was. A uniform point on $(-a, a)$ has mean square $a^2/3$, so
#
# $$\mathbb{E}[X_1^2 - 1 \mid X_0 = x] = \frac{x^2 + 2}{3} - 1 = \frac{x^2 - 1}{3}.$$
#
# For $f(x) = x^2$, then, $\rho_k = 3^{-k}$ and $\tau = 1 + 2 \sum_{k \ge 1} 3^{-k} = 2$. (For $f(x) = x$ we would get $\tau = 1$ by symmetry, which flatters the method.) We try widths from far too small to far too large, and give random walk Metropolis the same numbers as its step size. It makes one evaluation per step. What shape do you expect for each curve?

# %%
normal, widths = mc.models.Normal(), np.logspace(-1.5, 3, 10)
samplers = {
    "stepping out": (lambda w: mc.slice_sampler(normal, w, max_steps=100_000), 20_000),
    "doubling": (lambda w: mc.slice_sampler(normal, w, method="doubling"), 20_000),
    "Metropolis": (lambda w: mc.metropolis_hastings(normal, mc.proposals.gaussian(w)), 300_000),
}

left, right = plots.panels(2)
for (name, (make, n)), marker in zip(samplers.items(), "os^", strict=True):
    traces = [mc.sample(make(w), n, x0=0.5, rng=seed) for seed, w in enumerate(widths)]
    tau = np.array([mc.diagnostics.autocorrelation_time(trace.draws**2) for trace in traces])
    cost = tau * [trace.statistics.get("evaluations", [1])[0] for trace in traces]
    left.loglog(widths, tau, marker=marker, markersize=4)
    right.loglog(widths, cost, marker=marker, markersize=4, label=name)
    print(f"{name:>12}: cost {cost.min():.0f} at best, {cost[0]:.0f} at the smallest width, {cost[-1]:.0f} at the largest")
plots.exact_line(2, ax=left, label=None)
left.set(xlabel="width, or step size", ylabel=r"$\tau$ for $x^2$")
right.set(xlabel="width, or step size", ylabel="evaluations per effective draw")
right.legend();

# %% [markdown]
# On the left, both slice samplers stay at the exact $\tau = 2$ across more than four orders of magnitude. On the right is the bill. Well tuned, Metropolis is the cheapest, by a factor of about two, so on this target slice sampling does not beat a good random walk. It is insurance against a bad one. (The two ends of the Metropolis curve rest on an ESS of about 200 or less, so read only their order of magnitude.)
#
# With too small a step $\sigma$, Metropolis diffuses and its cost grows like $1/\sigma^2$. Stepping out pays $1/w$, and doubling only $\log(1/w)$. With too large a step, Metropolis is nearly always rejected and its cost grows like $\sigma$. Shrinkage learns from every miss, cutting the interval by a constant factor on average, and pays $\log w$. Hence the practical rule: *if in doubt, choose the width too large*.
#
# You may tune the width in a pilot run. Do not go on resetting it from the chain's last few moves: the proof assumed that $w$ is the same from $y$ as from $x$.
#
# ## One coordinate at a time
#
# In $d$ dimensions, apply the update to each coordinate in turn, with the others held fixed and a new level each time. As a function of one coordinate the joint density is proportional to the full conditional, so each update leaves $\pi$ invariant. This is a Gibbs sampler for which nobody has to derive anything. `mc.slice_sampler` does it whenever the state is a vector, and takes one width or one for each coordinate. To use it for just the awkward coordinate of a Gibbs sampler, wrap it in `mc.on_coordinates`.
#
# It inherits the Gibbs sampler's weakness too. On a bivariate normal with correlation $\rho$, each slice is symmetric about the conditional mean, so the new coordinate has the same expectation as under an exact Gibbs update. The autocorrelations of a coordinate are therefore those of the Gibbs sampler in [lecture 13](13_when_gibbs_struggles.ipynb), $\rho^{2k}$, and $\tau = (1 + \rho^2) / (1 - \rho^2)$. We check the first of them through the mean squared jump, on 40 chains started from exact draws.

# %%
for ax, rho in zip(plots.panels(2, height=3.4), [0.5, 0.99], strict=True):
    target = mc.models.MultivariateNormal([0, 0], [[1, rho], [rho, 1]])
    draws = mc.sample(mc.slice_sampler(target, width=3, method="doubling"), 5000, starts=target.draw(6, 40), rng=7).draws
    plots.path(draws[0, :40], target, ax=ax, limits=[(-3.3, 3.3), (-3.3, 3.3)])
    ax.set_title(rf"$\rho$ = {rho}, exact $\tau$ = {(1 + rho**2) / (1 - rho**2):.1f}")
    squared_jumps = np.diff(draws[..., 0]) ** 2  # their mean is 2 - 2 rho_1
    mc.verify.agree_mean(1 - squared_jumps / 2, rho**2, label=f"lag-one autocorrelation at rho = {rho}")

# %% [markdown]
# Each panel shows 40 sweeps. On the left they range over the target. On the right every move is as long as its slice allows, but the slices along the axes are short, and the chain covers only part of the ridge. No width can help. The cure is to change coordinates, or to slice along other directions, as the next lecture does.
#
# ## Where it fails
#
# The exact sampler jumped between peaks because it knew the whole slice. Neal's knows only what its interval covers. Make the peaks narrower, $s = 0.07$, so that the valleys are about $e^{-25}$ times as high as the tops, and start one chain on each peak. A width of $0.3$ suits a single peak very well. Roughly how large must it be before the chains mix?

# %%
narrow = mc.models.ThreePeaks(sd=0.07)


def three_chains(width):
    trace = mc.sample(mc.slice_sampler(narrow, width), 5000, starts=[-1, 0, 1], rng=8)
    left, right = plots.panels(2, height=2.8)
    plots.trace(trace.draws[:, :200], ax=left)
    plots.histogram(trace.draws, narrow, ax=right, bins=np.linspace(-1.5, 1.5, 76))
    left.set(ylim=(-1.5, 1.5), title=rf"$\hat R$ = {mc.diagnostics.rhat(trace.draws):.2f}")
    right.set(ylim=(0, 3.6), title=f"{trace.statistics['evaluations'].mean():.1f} evaluations per step")


explore(three_chains, width=[0.1, 0.3, 0.6, 1, 2, 4, 10, 100], start={"width": 0.3})

# %% [markdown]
# At a width of 0.3 each chain explores its own peak beautifully and never leaves it. The histogram gives each peak a third of the mass, which is merely how we started the chains, and only $\hat R$ tells us that something is wrong. The interval has to be able to span a gap, so the chains mix well only once the width is comparable to the distance *between* the peaks. Beyond that, even a width of 100 costs only about twice as many evaluations.

# %%
draws = mc.sample(mc.slice_sampler(narrow, width=4), 20_000, starts=[-1, 0, 1], rng=9).draws
mc.verify.agree_mean(draws > narrow.borders[2], narrow.masses[2], label="mass of the right peak")

# %% [markdown]
# The other failure is a slice with no end. If the target is improper, say a posterior with a flat prior on a parameter that the data do not pin down, our `slice_step` may step out for ever. A step limit ends the loop, but leaves something worse: a chain that wanders off and returns numbers. So when the library's search runs into its limit, it looks much farther along the line, and stops with an error if the density does not die away. Here is the likelihood of one success in a logistic model, which tends to 1 as $x$ grows.

# %%
try:
    mc.sample(mc.slice_sampler(lambda x: -np.logaddexp(0, -x)), 1000, x0=0, rng=10)
except ValueError as error:
    print(str(error).partition("). ")[2])

# %% [markdown]
# That safeguard looks only along the axes. It cannot see an endless ridge that runs between them, so it is no substitute for checking that a posterior is proper. Nor does a proper density guarantee short slices: in the exercises you will build one with a slice that is a whole line.
#
# ## What to remember
#
# - The slice sampler is the Gibbs sampler on the region under $\tilde\pi$. Draw the level $\log \tilde\pi(x) - \operatorname{Exp}(1)$ once, then move within the slice above it.
# - Place the first interval at random, split a step limit at random, and shrink toward the current point. Each rule makes the way back as likely as the way out.
# - Doubling finds a long slice quickly, and needs its acceptance test.
# - A poor width costs evaluations, and too wide costs very few. Too narrow can hide a mode.
# - One coordinate at a time, it needs no conditionals, but suffers from correlation just as the Gibbs sampler does.
#
# [Lecture 17](17_polytopes.ipynb) stays with uniform laws, and asks how to move about a region in many dimensions. After it, in [exercise set 11](../exercises/11_slices_and_polytopes.ipynb), you write stepping out with its limit, and shrinkage.
