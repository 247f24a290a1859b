# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 20. Using gradients
#
# A random walk proposes blindly, and learns only afterward whether it went the right way. In [lecture 6](06_random_walk_metropolis.ipynb) that cost about $3d$ steps for each independent draw, so a model with 500 parameters needs 1,500. Yet if we can compute a smooth log density, we can usually compute its gradient for a few times the price, and the gradient gives $d$ numbers where the density gave one. How much faster can a chain be if it knows which way is up?
#
# By the end you will be able to write Hamiltonian Monte Carlo, prove it right and tune it, to read its warnings, and to carry what you know to the software in which most Bayesian models are now fitted.
#
# Throughout, $g(x) = \nabla \log \tilde\pi(x)$. The normalizing constant drops out of it. Our first target is a ring of radius 3 and width 0.3.

# %%
import warnings

import numba
import numpy as np
from scipy import stats

import mcmclib as mc
from mcmclib import plots
from mcmclib.classroom import animate, explore, show_source

plots.use_style()


def log_ring(x):
    return -((np.sqrt(np.sum(x**2)) - 3) ** 2) / (2 * 0.3**2)


def ring_gradient(x):
    radius = np.sqrt(np.sum(x**2))
    return -(radius - 3) / 0.3**2 * x / radius


# %% [markdown]
# ## Langevin proposals
#
# The simplest use of $g$ is to lean a random walk uphill. With a step size $\varepsilon$ and a standard normal vector $Z$, move to
#
# $$y = x + \frac{\varepsilon^2}{2}\, g(x) + \varepsilon Z. \tag{1}$$
#
# The factor $\varepsilon^2 / 2$ is no accident. When $\varepsilon$ is small, the noise makes a density $p$ spread, with a flow of probability $-\frac{\varepsilon^2}{2} \nabla p$ per step, and the drift carries a flow $\frac{\varepsilon^2}{2}\, p\, g$. At $p = \pi$ they cancel, since $\pi g = \nabla \pi$. The limiting process is the **Langevin diffusion**, and $\pi$ is its stationary law.
#
# A computer takes finite steps, and then the cancellation is not exact. For $\pi = N(0, 1)$ we have $g(x) = -x$, and (1) is the autoregression $y = (1 - \varepsilon^2 / 2)\, x + \varepsilon Z$. Its stationary variance $s^2$ solves $s^2 = (1 - \varepsilon^2 / 2)^2 s^2 + \varepsilon^2$, so for $\varepsilon < 2$ it is $1 / (1 - \varepsilon^2 / 4)$, which is too large.
#
# We know how to repair a move that is nearly right: treat it as a proposal, and accept it by the Hastings ratio. That is the **Metropolis-adjusted Langevin algorithm**, or MALA (Besag, 1994). The proposal is not symmetric, so both of its densities are needed.


# %%
def langevin(x, gradient, eps, rng):
    return x + eps**2 / 2 * gradient(x) + eps * rng.standard_normal(np.shape(x))


def mala_step(x, log_density, gradient, eps, rng):
    def log_q(to, start):
        return -np.sum((to - start - eps**2 / 2 * gradient(start)) ** 2) / (2 * eps**2)

    y = langevin(x, gradient, eps, rng)
    log_r = log_density(y) - log_density(x) + log_q(x, y) - log_q(y, x)
    return y if np.log(rng.random()) < log_r else x


normal = mc.models.Normal()
plain = mc.sample(lambda x, rng: langevin(x, np.negative, 1.5, rng), 10_000, x0=0.0, rng=1)
adjusted = mc.sample(lambda x, rng: mala_step(x, lambda x: -(x**2) / 2, np.negative, 1.5, rng), 10_000, x0=0.0, rng=1)
mc.verify.agree_mean(plain.draws**2, 1 / (1 - 1.5**2 / 4), label="variance, unadjusted")
mc.verify.agree_mean(adjusted.draws**2, 1, label="variance, MALA")

for ax, title, run in zip(plots.panels(2, sharey=True, height=2.6), ["unadjusted", "MALA"], [plain, adjusted], strict=True):
    plots.histogram(run, normal, ax=ax, limits=(-5, 5)).set_title(title)

# %% [markdown]
# At $\varepsilon = 1.5$ the unadjusted chain has more than twice the right variance, and the accept step removes the whole error. But MALA is still a diffusion. It forgets its direction after every step, so it needs about $k^2$ steps to travel $k$ step lengths. To do better, a chain must keep going.
#
# ## A puck on a surface
#
# Turn the log density upside down, so that the likely region is a valley, and slide a frictionless puck over it. The puck has a position $x$ and a velocity $v$, and its energy, the **Hamiltonian**, is potential plus kinetic:
#
# $$H(x, v) = -\log \tilde\pi(x) + \tfrac12 |v|^2.$$
#
# As with the latent variables of [lecture 14](14_probit.ipynb), we have made the problem bigger. Under the joint density proportional to $e^{-H(x, v)}$, the position has the law $\pi$, and the velocity is an independent $N(0, I)$. Newton's laws say that
#
# $$\frac{dx}{dt} = v, \qquad \frac{dv}{dt} = g(x).$$
#
# Along such a path $dH/dt = -g \cdot v + v \cdot g = 0$. However far the puck slides, it arrives at a point whose joint density is what it was at the start. That sounds like a proposal that is both distant and certain to be accepted.
#
# We have to solve the equations in steps of time $\varepsilon$. Euler's method updates $x$ and $v$ together, from their old values. The **leapfrog** method takes turns: half a kick to the velocity, a full drift of the position, and another half kick from the new position.


# %%
def leapfrog(x, v, gradient, eps, steps):
    """The positions and velocities along a trajectory, its start included."""
    xs, vs, force = [x], [v], gradient(x)
    for _ in range(steps):
        v = v + eps / 2 * force
        x = x + eps * v
        force = gradient(x)
        v = v + eps / 2 * force
        xs.append(x)
        vs.append(v)
    return np.array(xs), np.array(vs)


euler = [(1.0, 0.0)]
for _ in range(30):
    x, v = euler[-1]
    euler.append((x + 0.3 * v, v - 0.3 * x))

left, right = plots.panels(2)
for label, (xs, vs) in [("leapfrog", leapfrog(1.0, 0.0, np.negative, 0.3, 30)), ("Euler", np.transpose(euler))]:
    left.plot(xs, vs, "o-", markersize=4)
    right.plot((xs**2 + vs**2) / 2, "o-", markersize=4, label=label)
angle = np.linspace(0, 2 * np.pi, 100)
left.plot(np.cos(angle), np.sin(angle), "k", linewidth=0.8)
left.set(xlabel="$x$", ylabel="$v$", aspect="equal")
plots.exact_line(0.5, ax=right).set(xlabel="step", ylabel="energy $H$")
right.legend();

# %% [markdown]
# The target here is $N(0, 1)$, for which the exact motion goes round the black circle once in a time $2\pi$. Euler's method multiplies the energy by $1 + \varepsilon^2$ at every step and spirals away. Leapfrog, for the same number of gradients, hugs the circle, and its small error in energy comes and goes without building up.
#
# For this target we can say why. Multiply out one step, and you will find that leapfrog conserves $\frac12 (1 - \varepsilon^2 / 4)\, x^2 + \frac12 v^2$ *exactly*. So between any two points $(x, v)$ and $(y, w)$ of a trajectory,
#
# $$H(y, w) - H(x, v) = \frac{\varepsilon^2}{8}\, (y^2 - x^2). \tag{2}$$
#
# If $\varepsilon < 2$, the conserved quantity confines the puck to an ellipse. If $\varepsilon > 2$, the ellipse becomes a hyperbola and the puck flies off exponentially fast. For a normal law with standard deviation $\sigma$, this **stability limit** is $\varepsilon = 2\sigma$. In several dimensions the narrowest direction sets it.
#
# ## Hamiltonian Monte Carlo
#
# One step of HMC (Duane, Kennedy, Pendleton and Roweth, 1987) draws a new velocity $v \sim N(0, I)$, takes $L$ leapfrog steps from $(x, v)$ to $(y, w)$, and moves to $y$ with probability
#
# $$A = \min\big\{1,\ e^{H(x, v) - H(y, w)}\big\}.$$
#
# > **Theorem (HMC is exact).** Let $\tilde\pi$ be positive and smooth on $\mathbb{R}^d$. For every $\varepsilon > 0$ and $L \ge 1$, the step leaves $\pi$ invariant.
#
# *Proof.* Drawing $v$ is a Gibbs update for the joint density $e^{-H}$, so we need only show that the rest preserves that density too. Write $z = (x, v)$, and let $T(z) = (y, -w)$ be the end of the trajectory with its velocity reversed. The reversal changes neither $H$ nor $y$, so the program need not carry it out. The map $T$ has two properties.
#
# *It is its own inverse.* A leapfrog step reads the same forward and backward. Started from $(y, -w)$, each kick and drift undoes one of the original ones, and we arrive at $(x, -v)$. So $T(T(z)) = z$.
#
# *It preserves volume.* A kick adds a function of $x$ to $v$, and a drift adds a function of $v$ to $x$. Each has a triangular Jacobian matrix with ones on the diagonal, so its determinant is 1.
#
# The probability of an accepted move from a set $B$ to a set $C$ is proportional to
#
# $$\int \mathbf{1}\{z \in B,\ T(z) \in C\}\, \min\big\{e^{-H(z)},\ e^{-H(T(z))}\big\}\, dz.$$
#
# Substitute $z' = T(z)$. By the second property $dz' = dz$, and by the first $z = T(z')$, so we get the same integral with $B$ and $C$ exchanged. That is detailed balance. $\square$
#
# The proof never used conservation of energy. That is what makes the acceptance rate high, and the two properties are what make the chain right. Euler's method has neither. With $L = 1$ the trajectory ends at $x + \frac{\varepsilon^2}{2} g(x) + \varepsilon v$, which is (1): MALA is HMC with a single leapfrog step.


# %%
def hmc_step(x, log_density, gradient, eps, steps, rng):
    """The next state, and the trajectory that was tried."""
    xs, vs = leapfrog(x, rng.standard_normal(np.shape(x)), gradient, eps, steps)
    before, after = (np.sum(vs[i] ** 2) / 2 - log_density(xs[i]) for i in (0, -1))
    return (xs[-1] if np.log(rng.random()) < before - after else x), xs


# %% [markdown]
# Let us watch it on the ring, beside a random walk that is allowed one step for each of our gradients. The walk's scale is 3, which we shall find to be about its best. Before you press play: what will the puck do when its new velocity points straight at the outer wall?

# %%
box, start = [(-4.5, 4.5), (-4.5, 4.5)], np.array([3.0, 0.0])
rng, states, tried = np.random.default_rng(2), [start], []
for _ in range(12):
    x, xs = hmc_step(states[-1], log_ring, ring_gradient, 0.2, 20, rng)
    states.append(x)
    tried.append(xs)
walk = mc.sample(mc.metropolis_hastings(log_ring, mc.proposals.gaussian(3.0)), 240, x0=start, rng=2).draws[0]


def race(n):
    left, right = plots.panels(2, height=3.8)
    plots.path(np.vstack([start, walk[: 20 * n]]), log_ring, ax=left, limits=box).set_title(f"random walk, {20 * n} steps")
    plots.density(log_ring, ax=right, limits=box).set(title=f"HMC, trajectory {n}", aspect="equal")
    for xs in tried[: n - 1]:
        right.plot(*xs.T, color="C1", alpha=0.4, linewidth=1)
    right.plot(*tried[n - 1].T, ".-", color="C1")
    right.plot(*np.transpose(states[: n + 1]), "o", color="C0")
    left.set_aspect("equal")


animate(race, range(1, 13))

# %% [markdown]
# The part of the velocity that points across the valley only makes the puck swing from wall to wall. The part that points along it persists, and the outer wall steers it round the bend, which no straight proposal could follow. The blue dots on the right are the chain. The orange points between them are scaffolding, and are not draws. Most trajectories carry the puck a modest way, and a lucky one takes it far round the ring. The walk rejects most of its proposals, but those that it accepts are long, and some leap across the hole. It covers more of the ring than the puck does. Which is faster in the long run? We shall measure that below.
#
# Now a longer run, against exact answers. In polar coordinates the radius has a density proportional to $r$ times that of $N(3, 0.3^2)$, which gives $\mathbb{E}|X|^2 = 3^2 + 3 \times 0.3^2$, apart from a negligible tail.

# %%
ring = mc.sample(lambda x, rng: hmc_step(x, log_ring, ring_gradient, 0.2, 20, rng)[0], 2000, x0=start, rng=3)
mc.verify.agree_mean(np.sum(ring.draws**2, axis=-1), 9.27, label="mean squared radius")
mc.verify.agree_mean(ring.draws[..., 0] > 0, 0.5, label="Pr(x1 > 0)")
print(f"acceptance rate {ring.acceptance_rate[0]:.0%}")

# %% [markdown]
# ## How long a trajectory?
#
# There are two things to choose, the step size $\varepsilon$ and the duration $\varepsilon L$. Take the standard normal again, with $\varepsilon = \pi / 20$, so small that nearly every proposal is accepted. Predict: is a longer trajectory always better? What will happen at $L = 20$, and at $L = 40$?


# %%
def duration(steps):
    run = mc.sample(lambda x, rng: hmc_step(x, normal, np.negative, np.pi / 20, steps, rng)[0], 100, x0=1.0, rng=4)
    ax = plots.trace(run, ax=plots.panels(height=2.6))
    ax.set(ylim=(-3.5, 3.5), title=f"$L = {steps}$: accepts {run.acceptance_rate[0]:.0%}")


explore(duration, steps=[1, 3, 10, 15, 20, 30, 40], start={"steps": 20})

# %% [markdown]
# After a time $t$ the exact motion has reached $x \cos t + v \sin t$. A short trajectory is a slow diffusion. A quarter of a turn, $L = 10$, gives $v$ itself, an independent draw. Half a turn gives $-x$ whatever the velocity: at $L = 20$ the chain hops between about $1$ and $-1$, estimates the mean superbly, and learns nothing of the tails. After a whole turn it is back where it began. The theorem promised invariance, and said nothing of irreducibility.
#
# The cure is to draw $L$ at random for each trajectory, independently of the state. That makes a mixture of valid kernels, as in [lecture 7](07_other_proposals.ipynb). `mc.hmc` does so, and its argument `steps` is the mean of $L$.

# %%
show_source(mc.hmc(normal))
show_source(mc.kernels.hmc.leapfrog)

# %% [markdown]
# These are our two functions, with a guard against trajectories that blow up, and a `frame` that we shall need for the probit model.
#
# If you give no `step_size`, each chain tunes its own during the burn-in, in the manner of [lecture 19](19_tempering.ipynb). It raises $\varepsilon$ when the acceptance probability is above its aim and lowers it otherwise, and then freezes it, so that the draws we keep come from one fixed kernel. The aim is 0.8 for `mc.hmc`, and 0.574 for `mc.mala`.
#
# The gradient is yours to supply, and to get wrong. Look back at the proof: it holds for *any* force $g$. So a wrong gradient leaves $\pi$ invariant and merely makes the chain slow, and the invariance test of [lecture 18](18_testing.ipynb) has no bias to find. The library therefore compares it with finite differences of the log density before it starts. Here we have forgotten to square a standard deviation.

# %%
sds = np.array([1, 1, 3])
careless = mc.hmc(lambda x: -np.sum((x / sds) ** 2) / 2, lambda x: -x / sds)
try:
    mc.sample(careless, 1000, x0=[1, 1, 1], burn_in=500)
except ValueError as error:
    print(error)

# %% [markdown]
# ## A fair race
#
# Is HMC worth its gradients? A comparison means something only if both samplers are tuned, and if we count work and not steps. Our `log_ring` makes sense in any dimension, where it describes a spherical shell, so we race at $d = 2$ and at $d = 30$. The walk tries a range of scales. HMC tries a range of $L$, with $\varepsilon = 0.4$, two thirds of the stability limit across the shell. A step of the walk costs one evaluation, and one of `mc.hmc` costs $L + 2$ on average: $L + 1$ gradients and a density. We multiply that by the longest $\tau$ among $x_1$, $x_1^2$ and $|x|^2$, so that no sampler can win by being good at one thing. Predict: who wins on the ring?

# %%
log_shell, shell_gradient = numba.njit(log_ring), numba.njit(ring_gradient)
scales = {2: [0.5, 1, 2, 3, 4, 6], 30: [0.1, 0.15, 0.2, 0.3, 0.4, 0.5]}
lengths, rng = [1, 2, 3, 5, 10, 20], np.random.default_rng(9)


def cost(kernel, evaluations, d):
    """Evaluations per independent draw, in each of three independent runs."""
    x0 = np.full(d, 3 / d**0.5)
    run = mc.sample(kernel, 40_000 // evaluations, x0=x0, chains=3, burn_in=500, rng=rng)
    x = run.draws
    values = np.stack([x[..., 0], x[..., 0] ** 2, np.sum(x**2, axis=-1)], axis=-1)
    taus = [mc.diagnostics.autocorrelation_time(chain[None]).max() for chain in values]
    return evaluations * np.array(taus)


walk_costs, hmc_costs = {}, {}
for d in scales:
    walks = [mc.metropolis_hastings(log_shell, mc.proposals.gaussian(s)) for s in scales[d]]
    pucks = {L: mc.hmc(log_shell, shell_gradient, step_size=0.4, steps=L) for L in lengths}
    walk_costs[d] = [cost(kernel, 1, d) for kernel in walks]
    hmc_costs[d] = [cost(kernel, L + 2, d) for L, kernel in pucks.items()]

# %%
left, right = plots.panels(2, sharey=True)
for d, color in zip(scales, ["C0", "C1"], strict=True):
    for ax, settings, results in [(left, scales[d], walk_costs[d]), (right, lengths, hmc_costs[d])]:
        means = np.mean(results, axis=1)
        ax.loglog(settings, results, ".", color=color)
        ax.loglog(settings, means, color=color, label=f"$d = {d}$: best {means.min():.0f}")
        ax.legend()
left.set(xlabel="scale", ylabel="evaluations per independent draw", title="random walk")
right.set(xlabel="mean number of leapfrog steps $L$", title="HMC");

# %% [markdown]
# Each dot is a run. On the ring the tuned walk wins, with about 25 evaluations for each independent draw against HMC's 35 to 40. Had we stopped at a scale of 1, where the walk accepts a respectable third of its proposals, we would have declared HMC the winner. At $d = 30$ a blind leap no longer lands on the shell. The walk needs about 90 evaluations at its best scale and HMC about 11, and the three runs agree closely. Gradients pay when there are many dimensions.
#
# ## Cost against dimension
#
# On $N(0, I_d)$, the error in energy is a sum of $d$ independent terms like (2), each with a variance of order $\varepsilon^4$. To keep the acceptance rate steady we must keep $d \varepsilon^4$ steady. So $\varepsilon$ shrinks like $d^{-1/4}$, and a quarter turn takes of order $d^{1/4}$ gradients.
#
# In MALA's single step $y - x$ is itself of order $\varepsilon$, so each term has a variance of order $\varepsilon^6$, and $\varepsilon$ need only shrink like $d^{-1/6}$. But a diffusion takes $1 / \varepsilon^2$ steps to cross the target, which is of order $d^{1/3}$. These rates hold for products of other smooth densities too, and the best acceptance rates in the limit are known (Roberts and Rosenthal, 1998; Beskos, Pillai, Roberts, Sanz-Serna and Stuart, 2013).
#
# | Sampler | Step size | Cost of an independent draw | Best acceptance rate |
# |---|---|---|---|
# | Random walk | $d^{-1/2}$ | $d$ | 0.234 |
# | MALA | $d^{-1/6}$ | $d^{1/3}$ | 0.574 |
# | HMC | $d^{-1/4}$ | $d^{1/4}$ | 0.651 |
#
# The library aims HMC a little above that optimum, since a smaller step costs little and is safer where the target narrows.
#
# We measure $\tau$ as in lecture 6, from the spread of many chains' means, and multiply by the number of points visited in a step: $L$ for HMC, and 1 for the others. In a second experiment we keep $d = 16$ and stretch half of the coordinates by a factor $\kappa$.


# %%
def costs(d, kappa, names, rng):
    """Points visited per independent draw of a widest coordinate."""
    sds = np.repeat([1, kappa], d // 2)
    target = mc.models.MultivariateNormal(np.zeros(d), np.diag(sds**2))
    eps = 1.5 / d**0.25
    steps = int(np.ceil(kappa * np.pi / 2 / eps))
    samplers = {  # each with its points per step, and a run of many times tau
        "random walk": (mc.metropolis_hastings(target, mc.proposals.gaussian(2.38 / d**0.5)), 1, 100 * d),
        "MALA": (mc.mala(target, step_size=1.65 / d ** (1 / 6)), 1, 500 * kappa**2),
        "HMC": (mc.hmc(target, step_size=eps, steps=steps), steps, 500),
    }
    for kernel, points, n in map(samplers.get, names):
        thin = max(n // 2000, 1)
        run = mc.sample(kernel, n // thin, starts=target.draw(rng, max(256 // d, 1)), thin=thin, rng=rng)
        yield points * n * np.mean((run.draws.mean(axis=1) / sds)[:, sds == kappa] ** 2)


rng, names = np.random.default_rng(5), ["HMC", "MALA", "random walk"]
ds, kappas = [2, 8, 32, 128, 512], [1, 2, 4, 8, 16]
left, right = plots.panels(2, sharey=True)
left.loglog(ds, [list(costs(d, 1, names, rng)) for d in ds], "o-", label=names)
right.loglog(kappas, [list(costs(16, kappa, names[:2], rng)) for kappa in kappas], "o-")
left.loglog(ds, np.divide(ds, 0.331), "k", linewidth=0.8, label="$d / 0.331$")
left.set(xlabel="dimension $d$", ylabel="cost of an independent draw", title="round target")
right.set(xlabel=r"stretch $\kappa$", title="$d = 16$")
right.set_xticks(kappas, kappas)
right.tick_params(which="minor", bottom=False, labelbottom=False)
left.legend();

# %% [markdown]
# At $d = 512$ the random walk pays its 1,500, MALA about 20 and HMC fewer than 10. Each point is uncertain by about a tenth. Even if a gradient costs several times what the density does, that settles our opening question.
#
# On a round target HMC's lead over MALA is modest, and it is flattered by our choice of the mean: the long trajectories that overshoot to $-x$ do nothing for $x^2$. The right panel shows the better reason to use it. The narrow directions fix the step size, and the wide ones are $\kappa$ times as far across. A diffusion pays $\kappa^2$ for that, and a puck that keeps going pays $\kappa$. Neither sampler was told the stretch, which a covariance would remove for both. The panel stands for the stretch that is left when a target is curved or its covariance is unknown.
#
# ## Divergences
#
# One step size has to serve everywhere, and some targets have no single width. Neal's **funnel** is the bare bones of a hierarchical model, in which one parameter sets the spread of another:
#
# $$x_2 \sim N(0, 3^2), \qquad x_1 \mid x_2 \sim N(0,\ e^{x_2}).$$
#
# At height $x_2$ the stability limit is about $2 e^{x_2 / 2}$. Whatever $\varepsilon$ we pick, a trajectory that goes far enough down the neck becomes unstable, and its energy explodes. That is a **divergence**. The library counts one whenever the energy rises by more than 1,000.


# %%
def log_funnel(x):
    return -(x[1] ** 2) / 18 - x[1] / 2 - x[0] ** 2 * np.exp(-x[1]) / 2


def funnel_gradient(x):
    precision = np.exp(-x[1])
    return np.array([-x[0] * precision, -x[1] / 9 - 1 / 2 + x[0] ** 2 * precision / 2])


with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    funnel = mc.sample(mc.hmc(log_funnel, funnel_gradient, step_size=0.5), 2500, x0=[1, 1], chains=2, burn_in=100, rng=6)
print("every chain had divergences:", funnel.statistics["divergences"].all())
print("Some", str(caught[0].message).split(maxsplit=1)[1])  # the warning begins with their number

# %% [markdown]
# A divergent trajectory is rejected, so the theorem still holds. Why worry? Because the rejections all guard the same door. A chain that can hardly enter the neck can hardly leave it either, and it is right in the long run only by making very rare, very long visits. A run of ordinary length is likely to have none, or one that is far too long.
#
# A smaller step moves the door further down. The cure here is to change variables, as we did for Gibbs in [lecture 13](13_when_gibbs_struggles.ipynb). Write $x_1 = u\, e^{x_2 / 2}$. Then $u$ is a standard normal, independent of $x_2$, and there is no neck at all. We sample $(u, x_2)$ and transform back, which is called the **non-centered** parameterization. (The name has nothing to do with centering a predictor.)

# %%
straight = mc.models.MultivariateNormal([0, 0], np.diag([1, 9]))
cured = mc.sample(mc.hmc(straight, step_size=0.5), 2500, x0=[1, 1], chains=2, burn_in=100, rng=6)
u, height = np.moveaxis(cured.draws, -1, 0)
mc.verify.agree_mean(height < -5, stats.norm(0, 3).cdf(-5), label="Pr(x2 < -5)")
print("divergences:", cured.statistics["divergences"])

runs = {"as written": funnel.draws, "non-centered": np.stack([u * np.exp(height / 2), height], axis=-1)}
*pictures, margin = plots.panels(3, sharey=True, height=3.4)
for ax, color, (title, draws) in zip(pictures, ["C1", "C0"], runs.items(), strict=True):
    ax.plot(*draws.reshape(-1, 2).T, ".", color=color, markersize=2, alpha=0.4)
    ax.set(xlim=(-8, 8), ylim=(-10, 10), xlabel="$x_1$", title=title)
    margin.hist(draws[..., 1].ravel(), np.linspace(-10, 10, 31), density=True, orientation="horizontal", color=color, alpha=0.5)
grid = np.linspace(-10, 10, 200)
margin.plot(stats.norm(0, 3).pdf(grid), grid, "k")
margin.set(xlabel="density", title="law of $x_2$")
pictures[0].set_ylabel("$x_2$");

# %% [markdown]
# The first run has lost the bottom of the funnel, although 5% of the mass lies below $x_2 = -5$. In this run the histogram also has a spike just above the cut, where a chain got in and was stuck. Nothing in its scatter plot would tell you that the neck goes on, and chains that all miss the same region can agree with one another. The second run, with the same step size, follows the exact law into the tail. Divergences are a gift: one step size cannot suit a random walk here either, but a walk has no such alarm. Treat even a few as a reason to distrust the run.
#
# Non-centering has a condition: **the data must say little about each group**, which here is $x_1$. Our funnel had no data at all. Now observe $y = 2$, where $y \sim N(x_1, 0.1^2)$. That pins $x_1$ down and removes the neck, but it ties $u$ to the curve $u\, e^{x_2 / 2} = 2$. Integrating out $x_1$ gives $y \mid x_2 \sim N(0,\ e^{x_2} + 0.1^2)$, so a sum over a grid gives the exact posterior mean of $x_2$. In both forms HMC tunes its step, and is told roughly the variance of each coordinate.


# %%
def log_centered(x):
    return log_funnel(x) - (2 - x[0]) ** 2 / (2 * 0.1**2)


def centered_gradient(x):
    return funnel_gradient(x) + np.array([(2 - x[0]) / 0.1**2, 0])


def log_non_centered(z):  # z is (u, x2)
    return -(z[0] ** 2) / 2 - z[1] ** 2 / 18 - (2 - z[0] * np.exp(z[1] / 2)) ** 2 / (2 * 0.1**2)


def non_centered_gradient(z):
    spread = np.exp(z[1] / 2)
    pull = spread * (2 - z[0] * spread) / 0.1**2
    return np.array([pull - z[0], pull * z[0] / 2 - z[1] / 9])


forms = {
    "centered": mc.hmc(log_centered, centered_gradient, steps=5, covariance=[0.01, 2], acceptance_rate=0.9),
    "non-centered": mc.hmc(log_non_centered, non_centered_gradient, steps=5, covariance=[0.3, 2], acceptance_rate=0.9),
}
with warnings.catch_warnings(action="ignore"):  # the figure reports the divergences
    fits = {name: mc.sample(kernel, 1500, x0=[1, 1], chains=2, burn_in=300, rng=10) for name, kernel in forms.items()}

weights = stats.norm(0, 3).pdf(grid) * stats.norm(0, np.sqrt(np.exp(grid) + 0.1**2)).pdf(2)
print(f"exact mean of x2: {np.average(grid, weights=weights):.2f}")

# %%
for ax, xlabel, (name, fit) in zip(plots.panels(2, sharey=True), ["$x_1$", "$u$"], fits.items(), strict=True):
    x2 = fit.draws[..., 1]
    ax.plot(*fit.draws.reshape(-1, 2).T, ".", markersize=2, alpha=0.4)
    ax.set(xlabel=xlabel, xlim=(0, 4), title=f"{name} (divergences: {fit.statistics['divergences'].sum()})")
    report = f"mean of $x_2$\n{x2.mean():.2f} ± {mc.diagnostics.mcse(x2):.2f}\nESS {mc.diagnostics.ess(x2):,.0f}"
    ax.text(0.97, 0.95, report, transform=ax.transAxes, ha="right", va="top")
ax.figure.axes[0].set_ylabel("$x_2$");

# %% [markdown]
# The roles are reversed. The centered posterior is an easy blob, and the non-centered one a thin, bent ridge that no single step size or covariance fits. For the same work it gives less than a tenth of the effective sample size, too little for its error bar to be trusted. So use the non-centered form for groups with little data and the centered form for groups with much. If in doubt, run both and compare.
#
# A run without divergences can still be wrong. A gradient is local: it points to the nearest mode and knows nothing of the others, so separated modes still need tempering. Discrete unknowns have no gradient, and must be summed out or left to Gibbs, with `mc.on_coordinates` aiming HMC at the rest. And a positive parameter is best sampled by its log, with the Jacobian, so that the puck has no edge to fall off.
#
# ## The probit posterior once more
#
# In lecture 14 the log posterior under a flat prior was $\sum_i \log \Phi(s_i\, z_i \cdot \beta)$, so
#
# $$g(\beta) = \sum_i \frac{\phi(s_i\, z_i \cdot \beta)}{\Phi(s_i\, z_i \cdot \beta)}\, s_i z_i,$$
#
# which takes one pass through the data. `Probit` has it built in. On `mroz` the difficulty is shape: the coefficients are in different units, and the intercept is strongly correlated with that of age.
#
# The remedy is that of lecture 6. Guess the covariance, $\hat\Sigma = C C^\top$, and run HMC in the coordinates $C^{-1} \beta$, where the target is nearly round. A drift then adds $\varepsilon C v$ to $\beta$, and the force is $C^\top g$. This is the `frame` in the library's code. Other texts give the puck a **mass matrix** $\hat\Sigma^{-1}$, which comes to the same thing.

# %%
mroz = mc.datasets.mroz()
model = mc.models.Probit(mroz.drop(columns="works"), mroz["works"])
mode, covariance = mc.proposals.normal_approximation(model, np.zeros(7))
print(f"widest direction over narrowest: {np.sqrt(np.linalg.cond(covariance)):.0f}")

raw = mc.sample(mc.hmc(model, steps=3), 500, x0=mode, chains=2, burn_in=300, rng=7)
shaped = mc.sample(mc.hmc(model, steps=3, covariance=covariance), 500, x0=mode, chains=2, burn_in=300, rng=7)

for ax, title, run in zip(plots.panels(2, sharey=True, height=2.8), ["no covariance", "with covariance"], [raw, shaped], strict=True):
    plots.trace(run.draws[..., 0], ax=ax)
    ax.set(ylabel="intercept", title=f"{title}: step size {run.statistics['step_size'].mean():.1g}")

# %% [markdown]
# Both runs were tuned toward the same acceptance rate. On the left the narrowest direction has forced a tiny step, and the intercept barely moves: a good acceptance rate is not good mixing. On the right three leapfrog steps cross the posterior.
#
# Now a longer run, with the step size that tuning found. There is no exact answer in seven dimensions, but we have a second sampler that works on quite different principles. The differences between their means should be zero, within the two Monte Carlo errors combined.

# %%
shaped = mc.sample(mc.hmc(model, step_size=1, steps=3, covariance=covariance), 2000, x0=mode, chains=2, burn_in=50, rng=7)
gibbs = mc.sample(model.gibbs(), 4000, chains=2, burn_in=200, rng=8)["beta"]
difference = shaped.draws.mean(axis=(0, 1)) - gibbs.mean(axis=(0, 1))
error = np.hypot(mc.diagnostics.mcse(shaped), mc.diagnostics.mcse(gibbs))
mc.verify.agree(difference, 0, error, label=model.names)

print("divergences:", shaped.statistics["divergences"])
for name, draws in [("HMC", shaped.draws), ("Gibbs", gibbs)]:
    print(f"{name}: longest autocorrelation time {mc.diagnostics.autocorrelation_time(draws).max():.0f}")

# %% [markdown]
# They agree. HMC's draws are nearly as good as independent ones for these means, but on average each took five passes through the data, four for gradients and one for the density, where a Gibbs step takes one. So on these data Albert and Chib's sampler holds its own. It needed a clever idea, though, which crawls when an outcome is rare, and has to be invented anew if we replace $\Phi$ with another curve. HMC needed only a derivative, and a computer can work that out for itself.
#
# ## On to ArviZ, PyMC and Stan
#
# The packages below are not installed with the course. To try the first two, stop JupyterLab and start it again with your usual command, but with `--with pymc` after `run`, as in `.uv/bin/uv run --with pymc --no-dev mcmclib lab`. That adds both for one sitting. (A plain `pip install` would miss the kernel, whose environment has no pip.) Then paste these blocks into a new notebook.
#
# **ArviZ** draws and diagnoses the output of any sampler, ours included. Its summary has the Monte Carlo errors, effective sample sizes and $\hat R$ of lectures 8 and 9.
#
# ```python
# import arviz as az
#
# import mcmclib as mc
#
# mroz = mc.datasets.mroz()
# model = mc.models.Probit(mroz.drop(columns="works"), mroz["works"])
# draws = mc.sample(model.gibbs(), 2000, chains=4, burn_in=200, rng=1).to_arviz()
# print(az.summary(draws))
# az.plot_trace(draws)
# ```
#
# In **PyMC** you state the model, and the package builds the log density and differentiates it. By default it starts each chain with coefficients drawn between $-1$ and $1$. Multiplied by an age in years, those can put $z_i \cdot \beta$ so far out that $\Phi$ rounds to 0 or 1, and the run stops with an error. So `init` starts the chains at 0. We also sample the coefficients of standardized predictors, whose posterior is much rounder, and convert them back. The map is linear, so a flat prior stays flat. PyMC may warn of an invalid value during the warm-up, when a trial step overshoots and is rejected.
#
# ```python
# import pymc as pm
#
# X = model.Z[:, 1:]  # without the column of ones
# center, spread = X.mean(axis=0), X.std(axis=0)
# with pm.Model():
#     a, b = pm.Flat("a"), pm.Flat("b", shape=6)
#     score = a + pm.math.dot((X - center) / spread, b)
#     pm.Bernoulli("y", p=pm.math.invprobit(score), observed=model.y)
#     intercept = a - pm.math.dot(center / spread, b)
#     pm.Deterministic("beta", pm.math.concatenate([[intercept], b / spread]))
#     fit = pm.sample(1000, tune=1000, chains=4, init="adapt_diag", random_seed=1)
# print(az.summary(fit, var_names="beta"))
# ```
#
# **Stan** does the same from a language of its own, which you can call from Python through CmdStanPy, or from R. A parameter that is given no prior has a flat one.
#
# ```stan
# data {
#   int<lower=1> N, d;
#   matrix[N, d] Z;
#   array[N] int<lower=0, upper=1> y;
# }
# parameters {
#   vector[d] beta;
# }
# model {
#   y ~ bernoulli(Phi(Z * beta));
# }
# ```
#
# Both run the **No-U-Turn Sampler** (Hoffman and Gelman, 2014), which is HMC with the duration chosen for you. It doubles a trajectory, forward or backward at random, until the ends begin to approach each other, and then picks one of its points. Simply stopping at the first U-turn would not be reversible, and the care that it takes over this is like that of the doubling slice sampler in [lecture 16](16_slice_sampling.ipynb). You can now read the rest of what these programs print.
#
# | They say | It means |
# |---|---|
# | warm-up, `tune` | the burn-in, in which $\varepsilon$ and the mass matrix are tuned |
# | `target_accept`, `adapt_delta` | our `acceptance`: raise it for smaller steps |
# | divergent transitions | part of the target is too narrow for $\varepsilon$: change variables |
# | maximum tree depth reached | trajectories were cut short before they turned: the target is badly stretched |
#
# ## What to remember
#
# - MALA leans a random walk uphill. Without its accept step it samples the wrong law.
# - HMC adds a velocity and follows a leapfrog trajectory. It is exact because leapfrog is reversible and preserves volume, and efficient because leapfrog nearly conserves energy.
# - The narrowest direction limits the step size, and the widest sets the duration. Randomize the duration, and use a covariance to make the target round.
# - On product targets an independent draw costs of order $d$ for a random walk, $d^{1/3}$ for MALA and $d^{1/4}$ for HMC.
# - In a few dimensions a tuned random walk can beat HMC. Tune both before you compare, and count evaluations.
# - Check a gradient by finite differences, and never ignore a divergence. Non-centering cures a funnel when each group has little data, and does harm when each has much.
#
# This is the last lecture. Whatever sampler you meet next, ask it the questions that we have asked of all of ours. Why does it leave the target invariant? Can it reach every part of the target in the time that you have? How large is the error of its answer? And does it get the right answer where that is known? [Exercise set 12](../exercises/12_find_the_bug.ipynb) gives you samplers that look fine and are not, and leaves the asking to you.
