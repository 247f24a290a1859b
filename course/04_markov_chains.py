# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 4. Markov chains
#
# A visitor to Montréal rides the metro with no plan. At each interchange she picks at random one of the tracks that leave it, and rides to the next. Where is she after ten rides? What share of a long day does she spend at Berri-UQAM? And does it matter where she started?
#
# These questions hold most of the theory that MCMC needs. When independent draws from a law $\pi$ are out of reach, we settle for a walk that wanders through the space and spends a share $\pi(x)$ of its time at each state $x$. Here we are given the walk and find its $\pi$. The next lecture turns the problem round. By the end of this one you will be able to
#
# - compute the law of a chain after $n$ steps, and in the long run;
# - say whether a chain forgets its start, and how fast;
# - use detailed balance to find a stationary law without solving any equations.

# %%
import numpy as np
import pandas as pd

import mcmclib as mc
from mcmclib import plots
from mcmclib.classroom import explore

plots.use_style()

# %% [markdown]
# ## The metro walk
#
# A sequence of random states $X_0, X_1, \dots$ is a **Markov chain** if the next state depends on the past only through the present one:
#
# $$\Pr(X_{n+1} = y \mid X_n = x, X_{n-1}, \dots, X_0) = P(x, y).$$
#
# The **transition matrix** $P$ is the same at every step. Its row $x$ is the law of the next state when the chain is at $x$, so each row is non-negative and sums to 1. Our visitor's chain has five states.

# %%
stations = ["Jean-Talon", "Snowdon", "Lionel-Groulx", "Berri-UQAM", "Longueuil"]
P = np.array([
    [0,   1/2, 0,   1/2, 0  ],
    [1/2, 0,   1/2, 0,   0  ],
    [0,   1/3, 0,   2/3, 0  ],
    [1/4, 0,   1/2, 0,   1/4],
    [0,   0,   0,   1/2, 1/2],
])
walk = mc.FiniteChain(P, states=stations)

left, right = plots.panels(2, width_ratios=[2, 1])
plots.metro_map(ax=left).set_title("the metro map")
plots.transition_matrix(walk, ax=right).set_title("its transition matrix");

# %% [markdown]
# Read each row off the map. Three tracks leave Lionel-Groulx and two of them go to Berri-UQAM, hence the $2/3$. Longueuil, across the river, is the end of the line, and there she lingers for a step with probability $1/2$: the dotted loop. That loop will matter more than its size suggests.
#
# To simulate a chain, draw each state from the row of the one before.

# %%
def simulate(P, x, n, rng):
    """The states after steps 1 to n, as row numbers, from the start x."""
    path = np.empty(n, dtype=int)
    for i in range(n):
        x = rng.choice(len(P), p=P[x])
        path[i] = x
    return path


path = simulate(P, 1, 6, np.random.default_rng(1))
print("Snowdon", *(stations[x] for x in path), sep=" → ")

# %% [markdown]
# The library does the same with `walk.simulate(6, "Snowdon")`. On five states, though, we can do better than simulate.
#
# ## Laws and forecasts
#
# Write the law of $X_n$ as a *row* vector, $p_n(x) = \Pr(X_n = x)$. To be at $y$ after the next step she must be at some $x$ now and then move to $y$, so $p_{n+1}(y) = \sum_x p_n(x) P(x, y)$. That is a matrix product, $p_{n+1} = p_n P$, and repeating it gives
#
# $$p_n = p_0 P^n.$$
#
# In particular $P^n(x, y)$ is the probability of going from $x$ to $y$ in $n$ steps. Time runs from left to right: a step of $P_1$ followed by a step of $P_2$ has the matrix $P_1 P_2$.
#
# Where is she ten steps after Jean-Talon? We compute the law by hand, and compare it with where 4,000 independent walkers end up.

# %%
p_10 = np.array([1, 0, 0, 0, 0]) @ np.linalg.matrix_power(P, 10)  # or walk.law(10, "Jean-Talon")

rng = np.random.default_rng(2)
ends = np.array([simulate(P, 0, 10, rng)[-1] for _ in range(4000)])
shares = np.bincount(ends, minlength=5) / 4000
mc.verify.agree(shares, p_10, np.sqrt(shares * (1 - shares) / 4000), label=stations)

# %% [markdown]
# The same matrix answers a second kind of question when it multiplies a *column*. If $f$ gives a number to each state, then
#
# $$(Pf)(x) = \sum_y P(x, y) f(y) = \mathbb{E}[f(X_1) \mid X_0 = x]$$
#
# is the **forecast** of $f$ one step ahead, and $P^n f$ looks $n$ steps ahead. So $p_0 P^n$ follows one start to every destination, while $P^n f$ follows one quantity from every start. Let $f$ be the number of rides she needs to get back to her hotel at Snowdon.

# %%
rides_home = np.array([1, 0, 1, 2, 3])
forecasts = {f"n = {n}": walk.forecast(rides_home, n) for n in (0, 1, 2, 10, 100, 200)}
pd.DataFrame(forecasts, index=stations).round(2)

# %% [markdown]
# One step after Berri-UQAM she expects to be $\frac14 \cdot 1 + \frac12 \cdot 1 + \frac14 \cdot 3 = 1.5$ rides from home. Far ahead, the forecast is 1.46 wherever she is now. The chain forgets its start.
#
# **Predict** before you move the sliders. She starts at Jean-Talon. Does her chance of being at Berri-UQAM climb steadily to its limit, or overshoot? Does it settle sooner or later if she starts at Longueuil, the most remote station?

# %%
def draw(n, origin):
    left, right = plots.panels(2, width_ratios=[5, 4])
    plots.metro_map(walk.law(n, origin), ax=left)
    right.plot([walk.law(k, origin)[3] for k in range(n + 1)], "k.-", linewidth=0.6)
    right.set(xlabel="step", ylabel="Pr(at Berri-UQAM)", xlim=(-1, 81), ylim=(-0.02, 0.7))


steps = [0, 1, 2, 3, 4, 5, 6, 10, 11, 20, 21, 40, 41, 80]
explore(draw, n=steps, origin=["Jean-Talon", "Longueuil"], start={"n": 41})

# %% [markdown]
# The area of each disk is the probability of that station at step $n$. From Jean-Talon the probability sloshes back and forth: early on, at odd steps it lies mostly on Snowdon and Berri-UQAM, and at even steps on the other three. Every ride crosses between these two groups, so only a pause at Longueuil can break the rhythm, and the zigzag takes dozens of steps to fade. A walker who starts at Longueuil has an even chance of pausing at once, and her zigzag is about a third the size, so she settles sooner. By step 80 the two maps are almost the same.
#
# ## The stationary law
#
# If $p_n$ has a limit $\pi$, then letting $n$ grow in $p_{n+1} = p_n P$ gives
#
# $$\pi P = \pi.$$
#
# A law with this property is **stationary**, or invariant: if $X_0$ has law $\pi$, so has every $X_n$. The walker never stops moving. It is her law that stands still.
#
# The equation says that $\pi$ is a *left* eigenvector of $P$ with eigenvalue 1. NumPy finds right eigenvectors, so we hand it the transpose. (Forget to, and you get the constant vector, because rows sum to 1. It looks just like a uniform law.)

# %%
values, vectors = np.linalg.eig(P.T)
v = vectors[:, np.argmin(abs(values - 1))].real
pi = walk.stationary()
pd.DataFrame({"by hand": v / v.sum(), "library": pi, "× 13": 13 * pi}, index=stations).round(4)

# %% [markdown]
# So $\pi = (2, 2, 3, 4, 2)/13$, and the long-range forecast was $\sum_x \pi(x) f(x) = 19/13 = 1.46$. We will see shortly why such small whole numbers appear.
#
# ## Three ways not to settle
#
# Not every chain forgets its start. There are three obstacles, and each gives the theorems one condition.

# %%
gambler = mc.FiniteChain([[1, 0, 0, 0], [1/2, 0, 1/2, 0], [0, 1/2, 0, 1/2], [0, 0, 0, 1]])
shuttle = mc.FiniteChain([[0, 1, 0], [1/2, 0, 1/2], [0, 1, 0]], states=["a", "b", "c"])

left, right = plots.panels(2, height=1.7, width_ratios=[4.6, 3.3])
plots.chain(gambler, ax=left).set_title("gambler")
plots.chain(shuttle, ax=right).set_title("shuttle");

# %% [markdown]
# **The chain may be trapped.** The gambler wins or loses a dollar at each step, and stops for good at 0 or 3. Two states *communicate* if each can be reached from the other, and this splits the states into classes. A class is **closed** if no move leaves it. On a finite space the chain ends up in a closed class, and each closed class has a stationary law of its own, so with two of them the long run depends on the start and on luck. A chain with a single class, in which every state can reach every other, is **irreducible**. The gambler's is *reducible*.

# %%
print("classes:", gambler.classes, " closed:", gambler.closed_classes)
for start in (1, 2):
    print(f"law after 100 steps from {start}:", gambler.law(100, start).round(3))

# %% [markdown]
# **The chain may keep time.** The shuttle is irreducible, with stationary law $(1/4, 1/2, 1/4)$. But started at $b$, it is at $b$ at every even step and at no odd one, so $p_n$ has no limit. The **period** of a state is the greatest common divisor of the times at which a return to it is possible. All states of an irreducible chain have the same period, and the chain is **aperiodic** if that is 1. One state with $P(x, x) > 0$ is enough. The loop at Longueuil is all that makes the metro walk aperiodic, and any chain can be made so by passing to its **lazy** version $(I + P)/2$, which has the same stationary laws.

# %%
for name, chain in [("shuttle", shuttle), ("lazy shuttle", shuttle.lazy())]:
    laws = [chain.law(n, "b").round(2) for n in (100, 101)]
    print(f"{name}: period {chain.period}, laws at steps 100 and 101:", *laws)

# %% [markdown]
# **The chain may drift away.** This needs infinitely many states. On $0, 1, 2, \dots$, step up with probability $u$ and otherwise down, staying put if that would go below 0. For $0 < u < 1$ the chain is irreducible and aperiodic. In a stationary law as much probability must cross from $x$ to $x + 1$ as crosses back, so $\pi(x)\,u = \pi(x + 1)(1 - u)$, and $\pi(x)$ is proportional to $(u/(1 - u))^x$. These numbers have a finite sum only if $u < 1/2$.

# %%
ax = plots.panels(height=2.8)
for up in (0.6, 0.4):
    def step(x, rng, up=up):
        return x + 1 if rng.random() < up else max(x - 1, 0)

    plots.trace(mc.sample(step, 500, x0=0, chains=3, rng=3), ax=ax, label=f"u = {up}")
ax.axline((0, 0), slope=0.2, color="black", linestyle="--");

# %% [markdown]
# With $u = 0.4$ the three walks keep coming back to 0. With $u = 0.6$ they leave, at the average speed of 0.2 per step shown by the dashed line, and there is no stationary law. An irreducible chain has one exactly when its mean time to return to a state is finite, and it is then called **positive recurrent**. Every finite irreducible chain is. In MCMC this condition comes free, because we build the chain around a stationary law, *provided the target really has a finite total*.
#
# ## The two theorems
#
# To say that two laws are close we use the **total variation distance**, the most that they disagree about the probability of any event:
#
# $$\|p - \pi\|_{\mathrm{TV}} = \max_A |p(A) - \pi(A)| = \tfrac12 \sum_x |p(x) - \pi(x)|.$$
#
# > **Theorem (convergence).** Let $P$ be irreducible and aperiodic on a finite or countable space, with a stationary law $\pi$. Then $\pi$ is its only stationary law, and $\|p_0 P^n - \pi\|_{\mathrm{TV}} \to 0$ for every $p_0$.
#
# *Proof, for a finite space.* We borrow one fact from arithmetic: irreducibility and aperiodicity give an $m$ for which every entry of $P^m$ is positive. (In the exercises you prove this for a chain with a loop.) Choose $\delta$ in $(0, 1)$ so small that $P^m(x, y) \ge \delta\,\pi(y)$ for all $x$ and $y$. Then
#
# $$P^m(x, y) = \delta\,\pi(y) + (1 - \delta)\,R(x, y)$$
#
# defines a transition matrix $R$. In words, every $m$ steps the chain has a chance $\delta$ of starting afresh from $\pi$. The error $v = p_0 - \pi$ sums to zero, so the first term contributes nothing to $v P^m$, and $v P^m = (1 - \delta)\,v R$. No transition matrix can enlarge an error, since $\sum_y |\sum_x v(x) R(x, y)| \le \sum_x |v(x)|$. As $p_n - \pi = v P^n$, the distance never grows, and it shrinks by a factor $1 - \delta$ every $m$ steps. Taking for $p_0$ another stationary law shows that it equals $\pi$. $\square$
#
# This theorem is about many walkers at one late time. MCMC has one walker and many times, and needs a law of large numbers.
#
# > **Theorem (ergodic).** Let $P$ be irreducible on a finite or countable space, with a stationary law $\pi$, and let $\mathbb{E}_\pi|f|$ be finite. Then from any start, with probability 1,
# >
# > $$\hat\mu_n = \frac1n \sum_{i=1}^n f(X_i) \to \mu = \mathbb{E}_\pi[f].$$
#
# *Sketch of the proof.* Fix a state $x$, and cut the path just before each visit to it. By the Markov property these **tours** are independent and identically distributed, and by positive recurrence their mean length is finite. Let $\nu(y)$ be the mean number of visits to $y$ in one tour, so that $\nu(x) = 1$. The ordinary law of large numbers, applied to the tours, shows that the share of time spent at $y$ tends to $\nu(y) / \sum_z \nu(z)$, and the average of $f$ to its mean under that law.
#
# It remains to show that this law is $\pi$. Replace each state of a tour by the one that follows it. That turns the mean counts $\nu$ into $\nu P$. But it only drops the $x$ that begins this tour and adds the $x$ that begins the next, so no count changes, and $\nu P = \nu$. An irreducible chain has only one stationary law (apply the convergence theorem to its lazy version), so $\nu$ is proportional to $\pi$. $\square$
#
# Aperiodicity was not needed: the shuttle's law never settles, yet it spends half its time at $b$. And since $\nu(x) = 1$, we have learned that $\nu(y) = \pi(y) / \pi(x)$, and that the mean length of a tour is $1 / \pi(x)$. A tour from Snowdon should last $13/2$ steps, and pass through Berri-UQAM twice.

# %%
path = simulate(P, 1, 20_000, np.random.default_rng(6))
tours = np.split(path, np.flatnonzero(path == 1))[1:-1]  # the complete ones
lengths = np.array([len(tour) for tour in tours])
visits = np.array([np.sum(tour == 3) for tour in tours])
mc.verify.agree_mean(lengths, 1 / pi[1], label="steps in a tour")
mc.verify.agree_mean(visits, pi[3] / pi[1], label="visits to Berri-UQAM")

# %% [markdown]
# Here are four walkers, each estimating the mean number of rides home from her own path alone. All that `mc.sample` asks for is a function that draws one step, here `walk.step`. It runs one chain from each of the `starts`, and `record` is the function $f$ whose values it keeps.

# %%
rides = dict(zip(stations, rides_home, strict=True))
trace = mc.sample(walk.step, 5000, starts=stations[1:], record=rides.get, rng=4)
plots.running_mean(trace, exact=pi @ rides_home, band=False)
mc.verify.agree_mean(trace, pi @ rides_home, label="rides home")

# %% [markdown]
# The four averages start far apart and close in on $19/13$. Their errors shrink as $\sigma_f/\sqrt n$, as in ordinary Monte Carlo, but the **asymptotic variance** $\sigma_f^2 = \lim n \operatorname{Var}(\hat\mu_n)$ is not the variance of $f$, because successive states are correlated. The error printed above, for the four walkers together, was estimated from their paths. On a finite space we can also compute it.

# %%
variance = pi @ (rides_home - pi @ rides_home) ** 2
sigma2 = walk.asymptotic_variance(rides_home)
print(f"variance of f {variance:.2f}, asymptotic variance {sigma2:.2f}, ratio {sigma2 / variance:.1f}")
print(f"error of a mean of 20,000 steps {np.sqrt(sigma2 / 20_000):.3f}")

# %% [markdown]
# For this $f$, it takes about three steps of the walk to learn as much as from one independent draw.
#
# ## How fast?
#
# The theorems promise convergence eventually. For its speed, look at the other eigenvalues.
#
# > **Theorem (Perron-Frobenius).** Let $P$ be a finite irreducible transition matrix. Then 1 is a simple eigenvalue, and its left eigenvector can be scaled to a law with every entry positive. Every eigenvalue has $|\lambda| \le 1$. If the period is $k$, those with $|\lambda| = 1$ are the $k$th roots of unity; so if $P$ is aperiodic, all but the first have $|\lambda| < 1$.
#
# Suppose that $P$ has a basis of left eigenvectors $\pi, v_2, v_3, \dots$, ordered so that $1 \ge |\lambda_2| \ge |\lambda_3| \ge \cdots$. Expand $p_0$ in that basis. Each step multiplies each term by its eigenvalue:
#
# $$p_n = \pi + c_2 \lambda_2^n v_2 + c_3 \lambda_3^n v_3 + \cdots.$$
#
# The term that dies last sets the pace, so the distance from $\pi$ falls like $|\lambda_2|^n$. The start affects only the coefficients, so unless it happens to make $c_2 = 0$ it cannot change that rate. (Without such a basis a power of $n$ may multiply $|\lambda_2|^n$, which hardly matters in the long run.)

# %%
eigenvalues = walk.eigenvalues()
print("eigenvalues:", eigenvalues.round(3))

n = np.arange(101)
ax = plots.panels()
for start, line in [("Jean-Talon", "k-"), ("Longueuil", "k-.")]:
    ax.semilogy(n, [walk.total_variation(k, start) for k in n], line, label=f"from {start}")
ax.semilogy(n, abs(eigenvalues[1]) ** n, ":", color="gray", label=r"$|\lambda_2|^n$")
ax.set(xlabel="step n", ylabel="total variation distance")
ax.legend();

# %% [markdown]
# After a few steps both curves are straight on this log scale, and parallel to $0.946^n$. The eigenvalue responsible, $-0.946$, is negative, so its term changes sign at every step. That is the zigzag we saw with the slider: the walk is very nearly periodic. From Longueuil the coefficient $c_2$ is smaller, which lowers the line but cannot tilt it.
#
# The **mixing time** is the number of steps that brings the distance down to some $\varepsilon$ from the worst start. The usual choice, and the library's default, is $\varepsilon = 1/4$.

# %%
for epsilon in (0.25, 0.01):
    print(f"within {epsilon} of the stationary law after {walk.mixing_time(epsilon)} steps")

# %% [markdown]
# ## A chain that obeys the theorems and misleads you
#
# An eigenvalue near $-1$ is mostly harmless, since its zigzag cancels in an average. The dangerous one is near $+1$. Take two states, with a chance $a$ of moving from 0 to 1 and a chance $b$ of moving back:
#
# $$P = \begin{pmatrix} 1 - a & a \\ b & 1 - b \end{pmatrix}, \qquad \pi = \frac{(b,\ a)}{a + b}, \qquad \lambda_2 = 1 - a - b.$$
#
# With $a = 0.00001$ and $b = 3a$ the chain is irreducible and aperiodic, and $\pi(1) = 1/4$. But it is *nearly reducible*. Think of the states as two modes of a posterior with a deep valley between them.

# %%
a, b = 1e-5, 3e-5
sticky = mc.FiniteChain([[1 - a, a], [b, 1 - b]])
print(f"mixing time {sticky.mixing_time():,} steps")
print(f"mean time to reach 1 from 0: {sticky.hitting_times(1)[0]:,.0f} steps")
print(f"chance that 2,000 steps from 0 never see 1: {(1 - a) ** 2000:.2f}")

# %% [markdown]
# A run of 2,000 steps from 0 will nearly always report $\pi(1) = 0$, and nothing in its path hints otherwise. To expose the trouble, run chains from different starts. To cure it, add a move that crosses the valley and leaves $\pi$ stationary. If $\pi P_1 = \pi$ and $\pi P_2 = \pi$, then any weighted average of $P_1$ and $P_2$ preserves $\pi$ too. We use such a bridge on one step in ten.

# %%
bridge = np.array([[2/3, 1/3], [1, 0]])  # (3/4, 1/4) is stationary for this too
cured = mc.FiniteChain(0.9 * sticky.P + 0.1 * bridge)

rng = np.random.default_rng(5)
left, right = plots.panels(2, sharey=True)
for chain, ax, title in [(sticky, left, "nearly reducible"), (cured, right, "with a bridge")]:
    paths = np.array([chain.simulate(2000, start, rng=rng) for start in (0, 1)])
    plots.running_mean(paths, exact=1/4, band=False, ax=ax).set(title=title, ylim=(-0.05, 1.05))
print(f"mixing time with the bridge: {cured.mixing_time()} steps")
mc.verify.agree_mean(paths, 1/4, label="share of time at 1")

# %% [markdown]
# On the left each average is perfectly steady and perfectly wrong. Only their disagreement gives them away. On the right both chains cross often, their averages head for $1/4$, and the pooled estimate comes with an honest error bar. A steady average is no proof of convergence, and a better move can be worth more than any amount of patience. But where did the bridge come from? We need a way to *design* a matrix with a given stationary law.
#
# ## Detailed balance
#
# In a stationary chain, $\pi(x) P(x, y)$ is the probability of seeing the move $x \to y$ at a given step. Call it the *flow* from $x$ to $y$. Stationarity says that the total flow into each state equals the total flow out. A stronger demand is that flows cancel pair by pair, which is **detailed balance**:
#
# $$\pi(x) P(x, y) = \pi(y) P(y, x) \quad \text{for all } x, y.$$
#
# > **Theorem (detailed balance).** If a law $\pi$ and a transition matrix $P$ satisfy detailed balance, then $\pi$ is stationary for $P$.
#
# *Proof.* $\sum_x \pi(x) P(x, y) = \sum_x \pi(y) P(y, x) = \pi(y)$, because row $y$ sums to 1. $\square$
#
# This one line carries most of MCMC. Each equation involves only two states, with no sum over the space, and the normalizing constant of $\pi$ cancels from it. The bridge was built this way: $\frac34 \cdot \frac13 = \frac14 \cdot 1$.
#
# ### Walks on graphs
#
# Give the edges of a graph weights $w(x, y) = w(y, x) \ge 0$, and let $d(x) = \sum_y w(x, y)$ be the *degree* of $x$. The walk that picks an edge in proportion to its weight has $P(x, y) = w(x, y)/d(x)$. Then $d(x) P(x, y) = w(x, y)$ is symmetric in $x$ and $y$, so detailed balance holds with $\pi$ proportional to degree. Go back to the map and count the tracks at each station, with the loop as one: 2, 2, 3, 4, 2. There are the thirteenths.
#
# ### Time reversal
#
# Film a stationary chain and play the film backward. Wherever $\pi(x) > 0$, Bayes' rule gives the moves that you would see:
#
# $$P^*(x, y) = \Pr(X_n = y \mid X_{n+1} = x) = \frac{\pi(y) P(y, x)}{\pi(x)}.$$
#
# Detailed balance says exactly that $P^* = P$. The film looks the same in both directions, and the chain is called **reversible**. The eigenvalues of a finite reversible chain are real, as ours were, because $\sqrt{\pi(x)/\pi(y)}\,P(x, y)$ is a symmetric matrix similar to $P$.
#
# ### Stationary without being reversible
#
# A matrix is **doubly stochastic** if its columns sum to 1 as well as its rows. For the uniform law on $m$ states, $(\pi P)(y) = \frac1m \sum_x P(x, y)$, so these are exactly the matrices that preserve the uniform law. Detailed balance with that law asks for more: that $P$ be symmetric.

# %%
carousel = mc.FiniteChain([[0, 0.9, 0.1], [0.1, 0, 0.9], [0.9, 0.1, 0]])
print("stationary law:", carousel.stationary().round(3))
print("reversible:", carousel.is_reversible, "for the carousel,", walk.is_reversible, "for the metro walk")

left, right = plots.panels(2, height=2.8)
plots.chain(carousel, ax=left).set_title("forward in time")
plots.chain(carousel.reversed(), ax=right).set_title("backward in time");

# %% [markdown]
# The carousel spends a third of its time in each state, but it turns mostly clockwise and its film, played backward, mostly counterclockwise. Probability circulates without piling up. Detailed balance is sufficient for stationarity and not necessary, and some good samplers do without it.
#
# ## What to remember
#
# Laws are rows and move as $p_0 P^n$. Functions are columns, and $P^n f$ is their forecast. A stationary law solves $\pi P = \pi$.
#
# If a chain is irreducible and has a stationary law, its averages converge to expectations under that law. If it is also aperiodic, the law of $X_n$ converges too, on a finite space at the rate $|\lambda_2|^n$. Neither theorem says that your run is long enough: a nearly reducible chain meets every condition and can still look settled at the wrong answer.
#
# Detailed balance gives stationarity one pair of states at a time, and needs $\pi$ only up to a constant.
#
# In [exercise set 2](../exercises/02_metro_walk.ipynb) you write these tools yourself, and see what happens when the walker may not linger. Then [lecture 5](05_metropolis_hastings.ipynb) uses detailed balance to build a chain for any target you like.
