# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 6. Random walk Metropolis
#
# [Lecture 5](05_metropolis_hastings.ipynb) showed that almost any proposal gives a correct sampler. The simplest is to add some noise to the current state, and it leaves one question: how much noise? Every answer is right in the limit, but one may need a thousand times as many steps as another for the same error bar.
#
# By the end of this lecture you will be able to read a bad step size off a run, to choose the size and shape of the steps in any dimension, and to say when the usual rules for doing so will let you down.

# %%
import numpy as np
from scipy import special, stats

import mcmclib as mc
from mcmclib import plots
from mcmclib.classroom import ExactWalk, animate_proposals, explore

plots.use_style()

# %% [markdown]
# ## The algorithm
#
# From the state $x$, propose $y = x + \sigma Z$, where $Z$ has the same law as $-Z$. The step back is then as likely as the step out, so $q(x \mid y) = q(y \mid x)$, and the proposal is accepted with probability
#
# $$A(x, y) = \min\left\{1,\ \frac{\tilde\pi(y)}{\tilde\pi(x)}\right\}.$$
#
# This is **random walk Metropolis**. The usual choices for $Z$ are standard normal (a *Gaussian* step), uniform on $(-1, 1)$, and Cauchy. With uniform steps $y$ falls in a window that reaches $\sigma$ to each side of $x$. Here is that version, on the standard normal target.


# %%
def random_walk(log_target, x, sigma, n, rng):
    draws, log_p = np.empty(n), log_target(x)
    for i in range(n):
        y = x + sigma * rng.uniform(-1, 1)
        log_p_y = log_target(y)
        if np.log(rng.random()) < log_p_y - log_p:
            x, log_p = y, log_p_y
        draws[i] = x
    return draws


draws = random_walk(lambda x: -(x**2) / 2, 0.0, 3, 20_000, np.random.default_rng(1))
mc.verify.agree_mean(draws, 0, label="mean")
mc.verify.agree_mean(draws > 1, stats.norm.sf(1), label="Pr(X > 1)")

# %% [markdown]
# In the library the three kinds of step are `gaussian`, `uniform` and `cauchy`. The animation shows the same sampler one proposal at a time, from a start far out in the tail. Before you press play: what share of the proposals will be accepted out there? Will it be more or less than at the peak?

# %%
normal = mc.models.Normal()
kernel = mc.metropolis_hastings(normal, mc.proposals.uniform(3))
animate_proposals(kernel, x0=8, steps=30, rng=2)

# %% [markdown]
# In the tail, half of the proposals point uphill and are accepted, and the density falls so steeply that nearly all the others are rejected. So the chain ratchets in toward the peak. At the peak *every* move is downhill, yet the short ones usually pass, and about 42% are accepted. The sampler knows nothing of where the mass lies. It finds it by comparing two heights at a time.
#
# ## Too small, too large
#
# To compare step sizes we need to measure how quickly a chain forgets where it has been. For a stationary chain and a quantity $f$, the **autocorrelation** at lag $k$ is
#
# $$\rho_k = \operatorname{Corr}\big(f(X_0),\ f(X_k)\big),$$
#
# and the whole sequence is called the ACF. The variance of a sum is the sum of all the covariances, and among $n$ draws nearly $2n$ ordered pairs lie $k$ apart. So, if the correlations die away fast enough,
#
# $$\operatorname{Var}(\hat\mu_n) \approx \frac{\operatorname{Var}_\pi(f)}{n}\, \tau, \qquad \tau = 1 + 2 (\rho_1 + \rho_2 + \cdots).$$
#
# The number $\tau$ is the **autocorrelation time**. Independent draws have $\tau = 1$, so $\tau$ is the number of steps that are worth one independent draw, and $1 / \tau$ is the **efficiency**. [Lecture 9](09_error_bars.ipynb) makes this precise and explains how $\tau$ is estimated. Unless we say otherwise, $f(x) = x$.
#
# On the line we can also do without simulation. `ExactWalk` puts the chain on a fine grid, where it is a transition matrix like those of lecture 5, and computes all of these to about three digits. Here are the windows $\sigma = 0.3$, 3 and 30, each with the first 300 steps of a long run (`trace.draws` has one row for each chain), and below them the ACF of the whole run, in blue, almost hidden by the exact one.

# %%
for column, sigma in zip(plots.panels(3, rows=2, sharey="row", height=3.9).T, [0.3, 3, 30], strict=True):
    step = mc.proposals.uniform(sigma)
    trace = mc.sample(mc.metropolis_hastings(normal, step), 100_000, x0=0, rng=3)
    exact = ExactWalk(normal, step)
    plots.trace(trace.draws[:, :300], ax=column[0]).set_title(f"window {sigma}")
    plots.acf(trace, 100, exact=exact.acf(100), ax=column[1])
    print(
        f"window {sigma:>3}: accepts {trace.acceptance_rate[0]:5.1%} (exact {exact.acceptance_rate:5.1%}),",
        f"tau {mc.diagnostics.autocorrelation_time(trace):5.1f} (exact {exact.autocorrelation_time():5.1f})",
    )

# %% [markdown]
# Learn these three traces by sight. On the left nearly every proposal is accepted, and the chain *creeps*. Its steps point in random directions, so $k$ of them cover a distance of order $\sigma \sqrt{k}$, and crossing the target takes of order $1 / \sigma^2$ steps. On the right the chain *sticks*. A move, when it comes, is as good as a fresh draw, but most proposals land where there is no mass, and the wait grows in proportion to $\sigma$. In the middle the trace is a dense band, and the ACF is gone within ten lags.
#
# The highest acceptance rate belongs to the worst of the three. What we want is distance covered, and one identity says so. Expand the square, using the fact that $X_0$ and $X_1$ have the same law:
#
# $$\mathbb{E}\big[(f(X_1) - f(X_0))^2\big] = 2 \operatorname{Var}_\pi(f)\, (1 - \rho_1). \tag{1}$$
#
# To lower $\rho_1$ is to raise the **mean squared jump**, in which a rejection counts as a jump of 0. Does the law of the step matter as much as its size? Here is the exact efficiency of all three kinds.

# %%
sigmas = np.geomspace(0.25, 25, 25)
left, right = plots.panels(2, sharey=True, height=2.8)

for step, dashes in [(mc.proposals.gaussian, "-"), (mc.proposals.uniform, "--"), (mc.proposals.cauchy, ":")]:
    walks = [ExactWalk(normal, step(sigma)) for sigma in sigmas]
    efficiency = [1 / walk.autocorrelation_time() for walk in walks]
    left.semilogx(sigmas, efficiency, "k" + dashes, label=step.__name__)
    right.plot([walk.acceptance_rate for walk in walks], efficiency, "k" + dashes)

left.set(xlabel=r"step size $\sigma$", ylabel=r"efficiency $1 / \tau$", ylim=(0, 0.3))
right.set(xlabel="acceptance rate", xlim=(0, 1))
left.legend();

# %% [markdown]
# Gaussian steps do best at $\sigma = 2.4$, where $\tau = 4.4$: a good step is a good deal *longer* than the target's standard deviation. Uniform steps do about a fifth better. Cauchy steps lose a third of the Gaussian's best efficiency, but they are insurance against choosing $\sigma$ too small, since now and then they take a long step anyway.
#
# The right panel is the useful one. The best $\sigma$ depends on the width of the target, which we seldom know, but the acceptance rate can be read off any run. All three curves peak at about 40%, and the peaks are broad. There is no need to tune finely.
#
# ## Two modes
#
# Now take the mixture $\tfrac56 N(0, 1) + \tfrac16 N(5, 1/9)$, whose second mode is narrow, with standard deviation $1/3$. It seems careful to match the steps to the finest feature of the target. Predict what 5,000 Gaussian steps with $\sigma = 1/3$ will do from a start at 0. Would the trace warn you, if you did not know the target? And which $\sigma$ will be best?

# %%
mixture = mc.models.TwoModes()


def run_on_mixture(sigma):
    step = mc.proposals.gaussian(sigma)
    trace = mc.sample(mc.metropolis_hastings(mixture, step), 5000, x0=0, rng=4)
    left, right = plots.panels(2, height=2.7)
    plots.trace(trace, ax=left).set(ylim=(-4.5, 7), title=f"{trace.acceptance_rate[0]:.0%} accepted")
    plots.histogram(trace, mixture, limits=(-4, 7), bins=55, ax=right)
    tau = ExactWalk(mixture, step).autocorrelation_time()
    right.set(ylim=(0, 0.6), title=rf"exact $\tau \approx$ {float(f'{tau:.2g}'):,g}")


explore(run_on_mixture, sigma=[1 / 3, 0.5, 1, 2, 3, 5, 10, 25, 100])

# %% [markdown]
# At $\sigma = 1/3$ this run never finds the second mode, and nor do about four runs in five with other seeds. Its trace looks healthy, its histogram is a fine bell, and its mean is near 0 when the truth is $5/6$. To cross the valley it needs a long run of downhill steps, each of which may be refused. The exact autocorrelation time is about 7,000, longer than the whole run, and nothing *in* the run says so.
#
# The cure is to step over the valley: **match the step to the distance between the modes, not to their width**. Here are longer runs at $\sigma = 1$, 5 and 25, with the first 1,000 steps of each trace.

# %%
for column, sigma in zip(plots.panels(3, rows=3, sharey="row", height=5.2).T, [1, 5, 25], strict=True):
    step = mc.proposals.gaussian(sigma)
    trace = mc.sample(mc.metropolis_hastings(mixture, step), 20_000, x0=0, rng=5)
    exact = ExactWalk(mixture, step)
    title = rf"$\sigma$ = {sigma}: {trace.acceptance_rate[0]:.0%} accepted"
    plots.trace(trace.draws[:, :1000], ax=column[0]).set_title(title)
    plots.histogram(trace, mixture, limits=(-4, 7), bins=44, ax=column[1]).get_legend().remove()
    plots.acf(trace, 200, exact=exact.acf(200), ax=column[2])
    mc.verify.agree_mean(trace, 5 / 6, label=f"sigma {sigma:>2}, exact tau {exact.autocorrelation_time():5.1f}, mean")

# %% [markdown]
# At $\sigma = 1$ the chain changes modes only now and then. Each mode has the right shape, but the *share* of time in each rests on some twenty visits, so the ACF has a long tail and the mean a wide error bar. At $\sigma = 25$ the chain changes modes more often, but stands still for 93% of its steps, which makes the histogram ragged. The best is $\sigma = 5$, the distance between the modes. Its $\tau$ is 8.3, some 850 times smaller than at $\sigma = 1/3$.
#
# ## In the plane
#
# In $d$ dimensions a Gaussian step adds independent noise to each coordinate, and the whole vector is accepted or rejected at once. Take the normal law with mean $(1, 1)$ and covariance $\Sigma = \begin{pmatrix} 3 & -2 \\ -2 & 3 \end{pmatrix}$, and then condition it on lying in the unit disk around $(3, 3)$.
#
# The disk has probability 0.0079, so drawing from the normal until a point falls inside would cost 127 draws for each one kept. For Metropolis, conditioning costs nothing. The conditional density is the old one divided by a constant inside the disk, and 0 outside. The constant cancels, so we only have to return $-\infty$ outside the disk, start inside it, and shorten the steps to suit.

# %%
free = mc.models.MultivariateNormal([1, 1], [[3, -2], [-2, 3]])
conditioned = mc.models.ConditionedNormal()

for ax, target, sigma in zip(plots.panels(2, height=3.1), [free, conditioned], [2.5, 0.6], strict=True):
    trace = mc.sample(mc.metropolis_hastings(target, mc.proposals.gaussian(sigma)), 50_000, x0=[3, 3], rng=6)
    plots.scatter(trace.draws[:, ::80], target, ax=ax)
    plots.path(np.vstack([[3, 3], trace.draws[0, :40]]), ax=ax)
    ax.set_title(rf"$\sigma$ = {sigma}: {trace.acceptance_rate[0]:.0%} accepted")
    mc.verify.agree_mean(trace, target.mean, label="free mean" if target is free else "conditioned mean")

# %% [markdown]
# The blue dots are spread along the whole run, and the orange line is the first 40 steps. On the right the draws crowd against the edge of the disk that faces $(1, 1)$, and their mean agrees with the value found by numerical integration. The chain never leaves the disk, so it does not care how improbable the disk was.
#
# ## Many dimensions
#
# A step that changes $d$ coordinates has $d$ ways to go wrong, so steps must shrink as $d$ grows. For the standard normal target we can say exactly how.
#
# > **Theorem (acceptance rate).** Let $\pi = N(0, I_d)$, and take Gaussian steps with $\sigma = \ell / \sqrt{d}$. The stationary chain accepts a share $2 \Pr(T_d < -\ell / 2)$ of its proposals, where $T_d$ has Student's $t$ law with $d$ degrees of freedom.
#
# *Proof.* Accepted moves from $x$ to $y$ have density $q(y \mid x) \min\{\pi(x), \pi(y)\}$, which is symmetric in $x$ and $y$. So as many go downhill as uphill. Every uphill proposal is accepted, and hence the acceptance rate is twice the chance of proposing to go uphill. Here that is the event $|X + \sigma Z|^2 < |X|^2$, or
#
# $$W = X \cdot \frac{Z}{|Z|} < -\frac{\sigma |Z|}{2}.$$
#
# Whatever $Z$ is, the component $W$ of $X$ along it is standard normal, so $W$ is independent of $Z$. Dividing both sides by $|Z| / \sqrt{d}$ gives $T_d < -\ell / 2$. $\square$
#
# With $\sigma$ held fixed, $\ell$ grows with $d$ and the acceptance rate falls to 0. With $\ell$ held fixed it tends to $a = 2 \Phi(-\ell / 2)$, where $\Phi$ is the standard normal distribution function.
#
# Which $\ell$ is best? For large $d$, one coordinate has almost no say in whether a move is accepted, so its mean squared jump is $a \ell^2 / d$, and (1) gives $1 - \rho_1 = a \ell^2 / (2d)$. Roberts, Gelman and Gilks (1997) proved that in the limit the coordinate moves as a diffusion, for which $\rho_k = \rho_1^k$. Summing the geometric series gives $\tau \approx 2 / (1 - \rho_1)$, so
#
# $$\frac{1}{\tau} \approx \frac{\ell^2\, \Phi(-\ell / 2)}{2d}. \tag{2}$$
#
# This is largest at $\ell = 2.38$. So the best step is $\sigma = 2.38 / \sqrt{d}$, its acceptance rate is **23.4%**, and its efficiency is $0.331 / d$. The same acceptance rate is best in the limit for any target whose coordinates are independent copies of one smooth enough density.
#
# A limit may be far away, so let us measure. We start chains from exact draws. Every coordinate has mean 0 and variance 1, so $n \hat\mu_n^2$ has expectation close to $\tau$, and we average a thousand of them: one from each coordinate of $1000 / d$ chains.


# %%
def measure(d, ell, rng):
    """The acceptance rate of each chain, and d / tau with its standard error."""
    target, n = mc.models.MultivariateNormal(np.zeros(d)), 200 * d
    kernel = mc.metropolis_hastings(target, mc.proposals.gaussian(ell / np.sqrt(d)))
    thin = max(d // 5, 1)  # saves memory; draws this close together are nearly equal
    trace = mc.sample(kernel, n // thin, starts=target.draw(rng, 1000 // d), thin=thin, rng=rng)
    tau = n * np.mean(trace.draws.mean(axis=1) ** 2)
    return trace.acceptance_rate, d / tau, d / tau * np.sqrt(2 / 1000)


rng = np.random.default_rng(7)
left, right = plots.panels(2, height=2.9)

for d in [1, 2, 5, 10, 20, 50, 100]:
    rates, efficiency, error = measure(d, 2.38, rng)
    left.semilogx(d, rates.mean(), "C0o")
    print(f"d = {d:>3}: accepts {rates.mean():.1%}, efficiency ({efficiency:.2f} ± {error:.2f}) / d")
mc.verify.agree(rates.mean(), 2 * stats.t.cdf(-1.19, 100), stats.sem(rates), label="acceptance at d = 100")
mc.verify.agree(efficiency, 0.331, error, label="d / tau against its limit")

for ell in [0.8, 1.3, 1.8, 2.38, 3, 3.8, 5]:
    rates, efficiency, error = measure(50, ell, rng)
    right.errorbar(rates.mean(), efficiency, 2 * error, fmt="C0o")

d, ell = np.geomspace(1, 100), np.linspace(0, 8, 200)
left.plot(d, 2 * stats.t.cdf(-1.19, d), "k")
plots.exact_line(0.234, ax=left, label="limit, 23.4%")
left.set(xlabel="dimension $d$", ylabel="acceptance rate", ylim=(0, 0.5), title=r"$\sigma = 2.38 / \sqrt{d}$")
right.plot(2 * stats.norm.cdf(-ell / 2), ell**2 * stats.norm.cdf(-ell / 2) / 2, "k")
right.axvspan(0.15, 0.4, color="0.92", zorder=0)
right.set(xlabel="acceptance rate", ylabel=r"$d / \tau$", title="$d = 50$, against the limit (2)");

# %% [markdown]
# On the left the acceptance rate follows the theorem, from 44% on the line down toward 23.4%, and is most of the way there by $d = 5$. On the right, runs with seven step sizes in 50 dimensions, with bars of two standard errors, follow the limiting curve. Its top is flat: anywhere in the gray band the efficiency is at least 85% of the best. Hence the rule of thumb: **aim to accept 15% to 40% of the proposals**, or a little more in one dimension.
#
# On this target a tuned walk needs about $3d$ steps for each independent draw. That is a mild price beside rejection sampling, whose cost typically grows exponentially with $d$.
#
# ## The shape of the step
#
# Real targets are seldom round. Suppose that a Geiger counter clicks 10 times in a minute of background, and 1,000 times in a minute beside a source. Let $e^{x_1}$ be the background rate, and $e^{x_2}$ the factor by which the source multiplies it. With Poisson counts and a flat prior on $x$,
#
# $$\log \tilde\pi(x) = 10\, x_1 - e^{x_1} + 1000\, (x_1 + x_2) - e^{x_1 + x_2}.$$
#
# The data fix the sum $x_1 + x_2$ ten times as tightly as they fix $x_1$, so the posterior is a thin diagonal ridge. We can check our answers, because the two rates are independent Gamma(10, 1) and Gamma(1000, 1) variables, and the mean of the log of such a variable is a known function of its shape, `special.digamma`.
#
# Start with a **pilot run**: a short run whose only purpose is to tune, and whose draws are then thrown away. Halve $\sigma$ until enough is accepted.


# %%
def log_posterior(x):
    return 10 * x[0] - np.exp(x[0]) + 1000 * (x[0] + x[1]) - np.exp(x[0] + x[1])


start = np.log([10, 100])
for sigma in 0.5 ** np.arange(1, 10):
    pilot = mc.sample(mc.metropolis_hastings(log_posterior, mc.proposals.gaussian(sigma)), 2000, x0=start, rng=8)
    print(f"sigma {sigma:.3f}: accepts {pilot.acceptance_rate[0]:.0%}")
    if pilot.acceptance_rate[0] > 0.2:
        break

# %% [markdown]
# The rule of thumb is met, but only by steps that are short beside the *length* of the ridge. No round step can suit both its length and its width. The remedy is a step with the shape of the target,
#
# $$y = x + \frac{2.38}{\sqrt{d}}\, L Z, \qquad L L^\top = \hat\Sigma,$$
#
# where $\hat\Sigma$ is a guess at the target's covariance. If the guess is right, then in the coordinates $L^{-1} x$ this is a round walk on a target with covariance $I$, and the last section applies. A wrong guess costs only efficiency, since the proposal is symmetric for any fixed $L$.
#
# One guess is the sample covariance of the pilot run. Another needs no run at all. At the mode $m$ the gradient vanishes, so Taylor's theorem gives
#
# $$\log \tilde\pi(x) \approx \log \tilde\pi(m) + \tfrac12 (x - m)^\top H (x - m),$$
#
# where $H$ is the Hessian, the matrix of second derivatives of $\log \tilde\pi$ at $m$. That is the log density of a normal law with covariance $-H^{-1}$. `normal_approximation` climbs to the mode and returns it with this covariance, found numerically.
#
# To be fair to round steps, we also try the best of them. In runs of two million steps, with $\sigma$ from 0.06 to 1.5, the least $\tau$ for $x_2$ was about 115, at $\sigma = 0.5$ and 0.7. The runs below are shorter, so their longer times are rough.

# %%
mode, covariance = mc.proposals.normal_approximation(log_posterior, start)
steps = {
    "round": mc.proposals.gaussian(sigma),
    "best round": mc.proposals.gaussian(0.5),
    "from the pilot": mc.proposals.gaussian(2.38 / np.sqrt(2), covariance=np.cov(pilot.draws[0].T)),
    "from the Hessian": mc.proposals.gaussian(2.38 / np.sqrt(2), covariance=covariance),
}

traces = {}
for name, step in steps.items():
    traces[name] = trace = mc.sample(mc.metropolis_hastings(log_posterior, step), 30_000, x0=mode, rng=9)
    tau = mc.diagnostics.autocorrelation_time(trace)[1]
    label = f"{name:>16}: accepts {trace.acceptance_rate[0]:.0%}, tau {tau:3.0f}, mean of x2"
    mc.verify.agree_mean(trace.draws[..., 1], special.digamma(1000) - special.digamma(10), label=label)

left, right = plots.panels(2, width_ratios=[2, 3])
plots.density(log_posterior, limits=[(1, 3.4), (3.5, 5.9)], ax=left).set_title("proposals from the mode")
for name in ["from the Hessian", "round"]:
    left.plot(*np.transpose([steps[name].propose(mode, rng)[0] for _ in range(60)]), ".", zorder=4)
    plots.trace(traces[name].draws[:, :200, 1], ax=right, label=name).set(ylabel="$x_2$", ylim=(3.5, 5.9))

# %% [markdown]
# The round proposals spill over the sides of the ridge and make little progress along it, so their trace creeps. The shaped ones lie along the ridge, and one step can cover much of its length. Both shaped walks meet the rule of thumb, and so does the slowest walk of all, so the acceptance rate could not have told us which was good. On a ridge it does not even find the best round step, which accepts about one proposal in twenty. Against that one, shaping the step still cuts $\tau$ by a factor of more than ten.
#
# A pilot that has seen only part of the target underestimates its spread, so it can pay to run a second pilot with the first one's covariance. But **finish tuning before the run that you keep**. A step that goes on changing with the chain's own history is not covered by the theorems of lecture 5, and can lead to the wrong law. [Lecture 19](19_tempering.ipynb) shows how to adapt safely.
#
# ## Where the rules fail: Orion
#
# Our last target has a bump at each of eight bright stars $\theta_1, \dots, \theta_8$ of Orion, which lies here on its side:
#
# $$\tilde\pi(x) = \max_j \exp\big(-|x - \theta_j|^2 / 2\big).$$
#
# At every mode the Hessian is $-I$, so the last section recommends round steps with $\sigma = 2.38 / \sqrt{2} = 1.68$. We compare them with steps of $\sigma = 8$, and estimate the probability that Betelgeuse is the nearest star.

# %%
orion = mc.models.Orion()

for ax, sigma in zip(plots.panels(2, sharey=True, height=3.0), [1.68, 8], strict=True):
    trace = mc.sample(mc.metropolis_hastings(orion, mc.proposals.gaussian(sigma)), 400_000, x0=[0, 0], rng=10)
    near = orion.nearest_star(trace.draws) == orion.betelgeuse
    plots.path(trace.draws[:, :300], orion, ax=ax)
    tau = mc.diagnostics.autocorrelation_time(near)
    ax.set_title(rf"$\sigma$ = {sigma}: {trace.acceptance_rate[0]:.0%} accepted, $\tau \approx$ {tau:,.0f}")
    mc.verify.agree_mean(near, orion.cell_masses[orion.betelgeuse], label=f"sigma {sigma}, Pr(Betelgeuse)")

# %% [markdown]
# The figure shows the first 300 steps. The recommended walk has a respectable acceptance rate, but it passes easily only between stars that nearly touch. The other walk rejects nearly nine proposals in ten, and tours the constellation. For this probability its autocorrelation time is well over ten times shorter.
#
# The Hessian describes one mode, and the acceptance rate says how well the steps fit the mode that the chain is in. Neither knows that there are others. Long steps rescue us here only because the plane is small: in 50 dimensions a blind leap would practically never land on another mode. Then we need a proposal that knows where to aim, or the tempering of lecture 19.
#
# ## What to remember
#
# - Random walk Metropolis proposes $y = x + \sigma Z$, and needs only the ratio $\tilde\pi(y) / \tilde\pi(x)$. Short steps creep and long steps stick.
# - Judge a sampler by the autocorrelation time $\tau$ of the quantity that you want. A run of $n$ steps is worth about $n / \tau$ independent draws.
# - For a target with one mode, give the steps the covariance $(2.38^2 / d)\, \hat\Sigma$, with $\hat\Sigma$ from a pilot run or the Hessian, and aim to accept 15% to 40%. On a normal target, $\tau$ is then about $3d$.
# - With separated modes, the steps must span the gaps. A good acceptance rate and a healthy trace do not show that they do.
#
# [Lecture 7](07_other_proposals.ipynb) builds proposals that are not random walks, and combines short steps with long ones. After it, in [exercise set 4](../exercises/04_orion_stars.ipynb), you search for the best walk on Orion, and then design a sampler that beats it.
