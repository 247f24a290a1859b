# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 9. Error bars and thinning
#
# Your chain has passed the tests of [lecture 8](08_convergence.ipynb), and its average is 0.747. How many of those digits would survive another seed? We have been printing a ± beside every estimate and taking it on trust. By the end of this lecture you will be able to compute it in two ways, to test whether a "95% interval" deserves its name, and to decide when it pays to throw draws away.
#
# One example carries us through: random walk Metropolis with steps of standard deviation 5 on the mixture $\frac56 N(0, 1) + \frac16 N(5, 1/9)$ of [lecture 6](06_random_walk_metropolis.ipynb), whose mean is $\mu = 5/6$. In real life you have one run. We shall make a thousand, of 4,000 steps each, so that we can see how often a method is right. Each starts from an exact draw, so burn-in is not to blame for anything that follows.

# %%
import warnings

import numpy as np
from scipy import stats

import mcmclib as mc
from mcmclib import plots
from mcmclib.classroom import ExactWalk, explore

plots.use_style()

target, mu, n = mc.models.TwoModes(), 5 / 6, 4000
kernel = mc.metropolis_hastings(target, mc.proposals.gaussian(5))
rng = np.random.default_rng(1)
runs = mc.sample(kernel, n, starts=target.draw(rng, 1000), rng=rng).draws
x = runs[0]  # the one run of real life

# %% [markdown]
# ## An interval that is wrong half the time
#
# For independent draws with standard deviation $s$, the 95% interval is $\hat\mu_n \pm 1.96\, s / \sqrt n$. Call that the *naive* interval. The **coverage** of a method is the probability that its interval contains $\mu$. We can measure it: each run hits or misses, independently of the others, so if a share $p$ of $R$ runs hit, then $p$ has the standard error $\sqrt{p(1 - p) / R}$.


# %%
def coverage(hits):
    p = np.mean(hits)
    return p, np.sqrt(p * (1 - p) / len(hits))


def report(name, hits):
    print("{}: coverage {:.3f} ± {:.3f}".format(name, *coverage(hits)))


def covers(intervals):
    low, high = np.transpose(intervals)
    return (low <= mu) & (mu <= high)


def draw_intervals(intervals, ax):
    for run, (ends, hit) in enumerate(zip(intervals, covers(intervals), strict=True)):
        ax.plot([run, run], ends, color="C0" if hit else "C1", linewidth=1.2 if hit else 2.6)
    plots.exact_line(mu, ax=ax, label=None).set(xlabel="run", ylabel="interval for the mean", ylim=(0.3, 1.4))


naive = [run.mean() + np.array([-1.96, 1.96]) * run.std(ddof=1) / np.sqrt(n) for run in runs]
draw_intervals(naive[:60], plots.panels(height=2.6))
report("naive", covers(naive))

# %% [markdown]
# The thick orange intervals miss the dashed exact mean, and about half are orange. They miss on both sides, so the sampler is not biased. The intervals are too short, because 4,000 draws that lean on each other hold less information than 4,000 that do not.
#
# ## The variance of an average
#
# Let the chain be stationary, with $v = \operatorname{Var}_\pi(f)$ finite and positive, and let $\rho_k$ be the correlation of $f(X_0)$ and $f(X_k)$.
#
# > **Theorem (variance of the mean).** For every $n$,
# >
# > $$n \operatorname{Var}(\hat\mu_n) = v \Big(1 + 2 \sum_{k = 1}^{n - 1} \big(1 - \tfrac kn\big) \rho_k\Big). \tag{1}$$
# >
# > If $\sum_k |\rho_k| < \infty$, this tends to $\sigma_f^2 = v \tau$, where $\tau = 1 + 2 \sum_{k \ge 1} \rho_k$ is the **autocorrelation time**.
#
# *Proof.* The variance of a sum is the sum of the covariances of all $n^2$ ordered pairs of terms. Of these, $n$ are at lag 0 and contribute $v$ each, and $2(n - k)$ are at lag $k$ and contribute $v \rho_k$ each. Divide by $n$ to get (1). Its $k$th term tends to $\rho_k$ and is no larger in size, so the limit follows by dominated convergence. $\square$
#
# So $\operatorname{Var}(\hat\mu_n) \approx v / (n / \tau)$. The run is worth $n / \tau$ independent draws, its **effective sample size** (ESS), and its **Monte Carlo standard error** (MCSE) is $\sqrt{v / \text{ESS}}$. (Lecture 3 gave the same name to the same idea, with uneven weights to blame for the loss.) To turn that into an interval, we need the shape of the error too.
#
# > **Theorem (Markov chain central limit theorem).** Suppose that the chain is irreducible on a finite space. Or suppose that it is *geometrically ergodic*, meaning that from every $x$ the total variation distance to $\pi$ after $n$ steps is at most $C(x) \lambda^n$ with $C(x) < \infty$ and $\lambda < 1$, and that $\mathbb{E}_\pi |f|^{2 + \delta} < \infty$ for some $\delta > 0$. Then, from any start, $\sqrt n\, (\hat\mu_n - \mu)$ converges in law to $N(0, \sigma_f^2)$.
#
# <details><summary>Proof for a finite space</summary>
#
# As in the proof of Peskun's theorem in lecture 5, there is an $h$ with $h - Ph = f - \mu$. Put $D_i = h(X_i) - Ph(X_{i - 1})$, which is $h(X_i)$ minus its forecast from one step before. Then
#
# $$\sum_{i = 1}^n \big(f(X_i) - \mu\big) = \sum_{i = 1}^n D_i + Ph(X_0) - Ph(X_n).$$
#
# The last two terms are bounded, and vanish on division by $\sqrt n$. The $D_i$ are bounded and have mean 0 given the past. Their conditional variances are a function of $X_{i - 1}$, so by the ergodic theorem their average tends to a constant. These are the conditions of the central limit theorem for *martingales* (sums of terms that have mean 0 given the past), which we borrow. It gives a normal limit with that constant as its variance. The $D_i$ are uncorrelated, so the constant is also the limit of $n \operatorname{Var}(\hat\mu_n)$. $\square$
#
# </details>
#
# For a reversible chain $\delta = 0$ is enough. Random walk Metropolis on the line is geometrically ergodic when the target has normal tails, as ours has. It is not when the tails fall like a power, and then the theorem can fail even though $v$ is finite.
#
# We want exact answers to hold our estimates against. As in lecture 6, `ExactWalk` supplies them, to three digits or so.

# %%
exact = ExactWalk(target, mc.proposals.gaussian(5))
v, tau, rho = target.variance, exact.autocorrelation_time(), exact.acf(400)

print(f"tau {tau:.2f}, ESS {n / tau:.0f}, MCSE {np.sqrt(v * tau / n):.4f}, naive error {np.sqrt(v / n):.4f}")
p, error = coverage(covers(naive))
mc.verify.agree(p, 2 * stats.norm.cdf(1.96 / np.sqrt(tau)) - 1, error, label="naive coverage")

left, right = plots.panels(2, height=2.8)
plots.acf(x, 40, exact=rho, ax=left)
plots.histogram(runs.mean(axis=1), stats.norm(mu, np.sqrt(v * tau / n)), ax=right)
right.set_xlabel("mean of a run")
right.legend(right.lines, ["normal law"]);

# %% [markdown]
# On the left, the correlations last for about 20 steps, and add up to $\tau = 8.29$. On the right, the means of our thousand runs follow the normal law that the theorem predicts, although the target is far from normal. The naive interval is too short by a factor of $\sqrt\tau = 2.88$, so it reaches only 0.68 standard errors each way, and that accounts for its coverage.
#
# ## Estimating the autocorrelation time
#
# From one run we estimate the autocovariance at lag $k$ by
#
# $$\hat\gamma_k = \frac1n \sum_{i = 1}^{n - k} \big(f(X_i) - \hat\mu_n\big) \big(f(X_{i + k}) - \hat\mu_n\big),$$
#
# and take $\hat\rho_k = \hat\gamma_k / \hat\gamma_0$. The obvious next step is to add them all up, and it fails completely. The sum $\hat\gamma_0 + 2 \sum_{k \ge 1} \hat\gamma_k$ holds every product of two deviations, so it is $1/n$ times the square of the sum of the deviations, and deviations from their own mean sum to 0. The estimate of $\tau$ is exactly 0, for any data whatever.
#
# We must stop adding when the signal has sunk into the noise. Geyer (1992) found a way to tell when.
#
# > **Theorem (Geyer).** For a stationary reversible chain, the sums of pairs $\Gamma_j = \rho_{2j} + \rho_{2j + 1}$ are nonnegative and nonincreasing.
#
# *Proof, for a finite space.* Reversibility makes $P$ symmetric in the inner product weighted by $\pi$, so it has orthonormal eigenfunctions, with real eigenvalues $\lambda_i \in [-1, 1]$. Expanding $f - \mu$ in them gives $\rho_k = \sum_i w_i \lambda_i^k$, where each $w_i$ is a squared coefficient divided by $v$. Then $\Gamma_j = \sum_i w_i (1 + \lambda_i) \lambda_i^{2j}$, and each term is nonnegative and nonincreasing in $j$. $\square$
#
# A single $\rho_k$ may well be negative, but an estimated pair that is negative, or that rises, can only be noise. The **initial monotone sequence** estimator stops before the first pair that is not positive, lowers any pair that rises, and uses $\tau = 2 \sum_j \Gamma_j - 1$.


# %%
def geyer_sums(x):
    """The estimate of tau after each pair. The last is Geyer's."""
    rho = mc.diagnostics.acf(x)
    pairs = rho[:-1:2] + rho[1::2]
    stop = np.argmax(np.append(pairs, 0) <= 0)
    return 2 * np.cumsum(np.minimum.accumulate(pairs[:stop])) - 1


taus = np.array([geyer_sums(run)[-1] for run in runs])
print(f"by hand: tau {taus[0]:.1f}, MCSE {np.sqrt(x.var() * taus[0] / n):.3f}")
library_tau = mc.diagnostics.autocorrelation_time(x)
print(f"library: tau {library_tau:.1f}, MCSE {mc.diagnostics.mcse(x):.3f}")

# %%
left, right = plots.panels(2, width_ratios=[3, 2])
for run in runs[:5]:
    plain, sums = 2 * np.cumsum(mc.diagnostics.acf(run)) - 1, geyer_sums(run)
    left.semilogx(np.arange(1, n), plain[1:], color="C0", linewidth=0.6)
    left.plot(2 * np.arange(len(sums)) + 1, sums, "o-", color="C1", markevery=[-1])
plots.exact_line(tau, ax=left)
left.set(xlabel="last lag in the sum", ylabel=r"estimate of $\tau$")
left.legend(left.lines[:2], ["plain sum", "Geyer's rule"], loc="upper left")

plots.histogram(taus, color="C1", ax=right)
plots.exact_line(tau, ax=right, vertical=True).set_xlabel(r"Geyer's estimate of $\tau$");

# %% [markdown]
# On the left, in blue, are the plain running sums of five runs. Each climbs to about $\tau$, wanders off as noise piles up, and ends at 0. Geyer's sums, in orange, follow the first climb and stop at the dots. In one run the pairs stay positive by chance until about lag 70, and the plain sum goes on climbing. There the rule's second half does the work: it lowers the pairs that rise, and the orange curve levels off. On the right are the estimates from all thousand runs. They are typically off by 10% or so: an error bar has an error of its own, and never deserves more than two digits. The library can differ a little from our version, because it first splits each chain in half, and counts any disagreement between the halves as correlation.
#
# ### Bulk and tail
#
# An ESS belongs to a function $f$, not to a chain. Besides the ESS for the mean, current software reports two more (Vehtari, Gelman, Simpson, Carpenter and Bürkner, 2021). The **bulk** ESS replaces each draw by the normal quantile of its rank. It is the same for $x$ as for $e^x$, and makes sense even when the variance is infinite. The **tail** ESS is the smaller of the sizes for the indicators of lying below the 5% and the 95% quantiles, and says how well we know the ends of a 90% posterior interval. Here is each, per 1,000 steps, averaged over 20 longer runs.

# %%
longer = mc.sample(kernel, 40_000, starts=target.draw(rng, 20), rng=rng).draws
times = {
    "mean": tau,
    "bulk": exact.autocorrelation_time(lambda x: stats.norm.ppf(target.cdf(x).clip(1e-9, 1 - 1e-9))),
    "tail": max(exact.autocorrelation_time(lambda x, p=p: target.cdf(x) <= p) for p in [0.05, 0.95]),
}
for method, time in times.items():
    sizes = [mc.diagnostics.ess(run, method=method) / 40 for run in longer]
    mc.verify.agree(np.mean(sizes), 1000 / time, stats.sem(sizes), label=f"{method} ESS")

# %% [markdown]
# The three differ, and each agrees with its exact value. Here the mean is the hardest, because it depends most on how the time is shared between the two distant modes. For a sampler that seldom reaches the tails, or sticks there, the tail ESS is the one that drops. Look at the one that matches what you will report.
#
# ## Batch means
#
# There is a second route, which needs neither autocorrelations nor reversibility. With several independent runs we would judge the error by the spread of their means. So cut our one run into $a$ **batches** of length $b = n / a$, with means $Y_1, \dots, Y_a$. If $b$ is much longer than $\tau$, the $Y_j$ are nearly normal, by the central limit theorem, and nearly independent, since only draws close to a border remember the batch before. Their average is $\hat\mu_n$, and we are back in a first statistics course. With $s_Y$ their standard deviation, and $t_{a - 1}$ the 97.5% point of Student's law with $a - 1$ degrees of freedom, the interval is
#
# $$\hat\mu_n \pm t_{a - 1} \frac{s_Y}{\sqrt a}.$$
#
# Under the central limit theorem's conditions, with $\sigma_f^2 > 0$ and $a$ fixed, its coverage tends to exactly 95% as $n$ grows.


# %%
def batch_interval(x, b):
    means = x.reshape(*x.shape[:-1], -1, b).mean(axis=-1)  # one run, or one to a row
    a = means.shape[-1]
    reach = stats.t.ppf(0.975, a - 1) * means.std(axis=-1, ddof=1) / np.sqrt(a)
    return np.transpose([x.mean(axis=-1) - reach, x.mean(axis=-1) + reach])


ax = plots.trace(x, ax=plots.panels(height=2.6), color="C5")
ax.stairs(x.reshape(20, 200).mean(axis=1), np.arange(0, n + 1, 200), baseline=None, color="C3", linewidth=2.5, zorder=3)
plots.exact_line(mu, ax=ax, label=None)

print("by hand: ({:.3f}, {:.3f})".format(*batch_interval(x, 200)))
print("library:", mc.diagnostics.batch_means(x, length=200))

# %% [markdown]
# The trace leaps between the two modes. The 20 batch means, in red, scatter gently about the exact mean, and their scatter is all that the method uses.
#
# The slider sets the batch length. Predict first. At $b = 1$, which interval is this? At $b = 2{,}000$ the error is estimated from just two numbers: will the coverage be far below 95%, far above, or about right?

# %%
lengths = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000]
intervals = {b: batch_interval(runs, b) for b in lengths}
shares, errors = np.transpose([coverage(covers(intervals[b])) for b in lengths])


def batches_of(b):
    left, right = plots.panels(2)
    draw_intervals(intervals[b][:50], left)
    left.set_title(f"{n // b:,} batches: mean width {np.diff(intervals[b]).mean():.2f}")
    i = lengths.index(b)
    right.errorbar(lengths, shares, 2 * errors, marker=".")
    right.plot(b, shares[i], "o", color="C3", markersize=9, zorder=4)
    plots.exact_line(0.95, ax=right, label="95%").legend(loc="lower right")
    right.set(xscale="log", xlabel="batch length $b$", ylabel="coverage", ylim=(0.4, 1))
    right.set_title(f"coverage {shares[i]:.3f} ± {errors[i]:.3f}")


explore(batches_of, b=lengths, start={"b": 10})

# %% [markdown]
# At $b = 1$ it is the naive interval. The coverage, drawn with two standard errors each way, is still well short when $b$ is about $\tau$, and is close to 95% from about $10 \tau$ on. It stays there even with two batches, because Student's law allows for a poor estimate of the spread. The price is width: $t_1 = 12.7$, and the average interval is five times as long as it need be. Batches that are too short mislead you, and batches that are too long only waste information.
#
# ### Choosing the length
#
# The method estimates $\sigma_f^2$ by $b\, s_Y^2$. Put $n = b$ in (1) and you see what that aims at:
#
# $$b \operatorname{Var}(Y_j) \approx \sigma_f^2 \Big(1 - \frac cb\Big), \qquad c = \frac2\tau \sum_{k \ge 1} k \rho_k.$$
#
# What is missing is the covariance across the borders: neighboring batch means have a correlation of about $c / (2b)$. For a slow chain whose correlations decay geometrically, $c \approx \tau / 2$. Against this relative bias of $-c / b$ stands noise, since a variance estimated from $a$ normal numbers has a relative variance of about $2 / a = 2b / n$. The relative mean squared error is
#
# $$\frac{c^2}{b^2} + \frac{2b}{n}, \qquad \text{which is least at } b = (c^2 n)^{1/3}. \tag{2}$$
#
# Some of the noise comes from where the borders happen to fall. **Overlapping batch means** (Meketon and Schmeiser, 1984) uses all $n - b + 1$ stretches of length $b$. The bias is the same, and the term $2b / n$ falls by a third.

# %%
c = 2 / tau * np.arange(len(rho)) @ rho
tried, b = [10, 20, 40, 80, 160, 400], np.geomspace(10, 400)
ax = plots.panels()
for overlapping, noise, name, line in [(False, 2, "plain", "k"), (True, 4 / 3, "overlapping", "k:")]:
    found = [[mc.diagnostics.batch_means(run, length, overlapping).standard_error for run in runs[:500]] for length in tried]
    squares = (n * np.square(found) / (v * tau) - 1) ** 2
    ax.errorbar(tried, squares.mean(axis=1), 2 * stats.sem(squares, axis=1), fmt="o", label=name)
    ax.loglog(b, c**2 / b**2 + noise * b / n, line, label=f"{name}, theory")
ax.set(xlabel="batch length $b$", ylabel="relative mean squared error")
ax.set_xticks(tried, tried)
ax.set_yticks([0.03, 0.1, 0.3], [0.03, 0.1, 0.3])
ax.minorticks_off()
ax.legend(ncols=2, loc="upper center")
print(f"c = {c:.2f}, best length {(c**2 * n) ** (1 / 3):.0f}")

# %% [markdown]
# On the left bias rules, and the two methods coincide; on the right noise rules, and overlapping helps. Formula (2) is only an approximation, for $\tau \ll b \ll n$, but it has the shape of the measurements and finds their best length, near 40.
#
# That length is best for estimating $\sigma_f^2$. For an *interval* it is too short, because Student's law pays for noise and nothing pays for bias. So by default the library takes the larger of $\sqrt n$ and $10 \hat\tau$, while keeping at least 10 batches. Now we can put every method to the test.

# %%
methods = {
    "Geyer, 1.96 MCSE": lambda run: run.mean() + np.array([-1.96, 1.96]) * mc.diagnostics.mcse(run),
    "batch means": lambda run: mc.diagnostics.batch_means(run).interval,
    "overlapping batch means": lambda run: mc.diagnostics.batch_means(run, overlapping=True).interval,
}
for name, method in methods.items():
    report(name, covers([method(run) for run in runs]))

# %% [markdown]
# All three come within about two points of 95%, from below, as is usual in a finite run. They were tried on the same runs, so they share their luck. With an ESS in the hundreds, it hardly matters which you use.
#
# ## When the run is too short
#
# Every one of these methods learns about the chain's memory from the run itself. Shrink the steps from 5 to 1, so that the chain seldom crosses between the modes and $\tau$ is 259. We make 400 runs, and stop to compute an interval at several lengths. The library warns when the estimated ESS is under 20, so we also note which runs it warns about.

# %%
slow = mc.metropolis_hastings(target, mc.proposals.gaussian(1))
stops = [500, 2000, 8000, 32_000]
results = {stop: [] for stop in stops}
for start in target.draw(rng, 400):
    run = mc.sample(slow, stops[-1], x0=start, rng=rng).draws[0]
    for stop in stops:
        with warnings.catch_warnings(record=True, action="always") as warned:
            results[stop].append([*mc.diagnostics.batch_means(run[:stop]).interval, len(warned)])
results = {stop: np.array(rows) for stop, rows in results.items()}

for stop, rows in results.items():
    hits, silent = covers(rows[:, :2]), rows[:, 2] == 0
    report(f"{stop:6,} steps, {np.sum(~hits & silent):3} misses with no warning", hits)

left, right = plots.panels(2)
draw_intervals(results[500][:50, :2], left)
left.set(ylim=(-1.5, 5.5), title="500 steps")
p, error = np.transpose([coverage(covers(rows[:, :2])) for rows in results.values()])
right.errorbar(np.array(stops) / 259, p, 2 * error, marker="o")
plots.exact_line(0.95, ax=right, label="95%").set(xscale="log", xlabel=r"true ESS, $n / \tau$", ylabel="coverage", ylim=(0, 1));

# %% [markdown]
# Look at the short orange intervals near 0. Those runs never found the second mode. They mixed well within the first, so they report a small $\tau$ and a small error, and draw no warning. The runs that saw both modes give long intervals, most of which cover. *The runs that know least have the most confident error bars.*
#
# No formula can allow for a region that the chain has not visited. The cure is more effective draws. On the right, the coverage recovers as the run grows, but at an ESS of 120 it is still only about 90%. With steps of size 5 we did better in an eighth of the time, so improve the sampler before you lengthen the run. And since an estimated ESS can be fooled in the same way, run several chains from dispersed starts, and check $\hat R$ before you believe any error bar. A common rule asks four chains for an ESS of 400 in all.
#
# ## Several quantities at once
#
# If ten independent intervals each cover 95% of the time, all ten are right together only 60% of the time. For a vector $f$ with $d$ components, the central limit theorem has a covariance matrix in place of $\sigma_f^2$, and **multivariate batch means** (Vats, Flegal and Jones, 2019) estimates it from the sample covariance matrix $S$ of the vectors $Y_1, \dots, Y_a$. Student's interval becomes Hotelling's ellipsoid, the set of $\mu$ with
#
# $$a\, (\hat\mu_n - \mu)^\top S^{-1} (\hat\mu_n - \mu) \le \frac{d\, (a - 1)}{a - d} F_{d,\, a - d},$$
#
# where $F_{d,\, a - d}$ is the 95% point of the $F$ law. It needs more batches than components, and preferably many more. We draw it for $f(x) = (x, x^2)$, and then measure its coverage for the probabilities of five bins of a histogram.

# %%
moments = np.c_[x, x**2]
result = mc.diagnostics.multivariate_batch_means(moments, length=100)
radius = np.sqrt(2 * 39 / 38 * stats.f.ppf(0.95, 2, 38))  # a = 40 and d = 2
angles = np.linspace(0, 2 * np.pi, 200)
ellipse = result.mean + radius * np.c_[np.cos(angles), np.sin(angles)] @ np.linalg.cholesky(result.covariance).T
box = np.transpose(mc.diagnostics.batch_means(moments[None], length=100).interval)

ax = plots.panels()
ax.plot(*ellipse.T, label="95% ellipse")
ax.plot(box[0, [0, 1, 1, 0, 0]], box[1, [0, 0, 1, 1, 0]], "--", label="two 95% intervals")
ax.plot(mu, v + mu**2, "ko", label="exact")
ax.set(xlabel="mean of $x$", ylabel="mean of $x^2$")
ax.legend(loc="upper left", bbox_to_anchor=(1, 1))

edges = np.array([-1, 0, 1, 2, 5, 8])
chances, in_box, in_ellipsoid = np.diff(target.cdf(edges)), [], []
for run in runs:
    bins = (edges[:-1] < run[:, None]) & (run[:, None] <= edges[1:])
    low, high = mc.diagnostics.batch_means(bins[None], length=100).interval
    in_box.append(np.all((low <= chances) & (chances <= high)))
    in_ellipsoid.append(mc.diagnostics.multivariate_batch_means(bins, length=100).contains(chances))
report("five intervals together", in_box)
report("one ellipsoid", in_ellipsoid)

# %% [markdown]
# The ellipse is thin and tilted, because a run that lingers in the upper mode overestimates both moments. It rules out two corners of the box, and reaches beyond the other two. For the histogram, at least one of the five intervals misses in about a quarter of the runs, while the ellipsoid comes within a few points of its promise.
#
# ## Thinning
#
# To **thin** a chain is to keep every $k$th draw. The draws that remain are less correlated and their ACF looks better, so it is widely believed that the estimate is better too.
#
# > **Theorem (thinning loses).** For a stationary chain of $n = km$ steps, and $f$ with finite variance, the mean of every $k$th value has at least the variance of the mean of all $n$.
#
# *Proof (MacEachern and Berliner, 1994).* There are $k$ ways to thin, starting at step $1, 2, \dots, k$. By stationarity their means have the same variance, $w$ say, and by the Cauchy-Schwarz inequality no two have a covariance above $w$. The mean of the whole chain is the average of these $k$ means, so its variance is at most $k^2 w / k^2 = w$. $\square$
#
# But that compares equal numbers of steps, and what we really have is a budget of time. Suppose that a step costs 1 and evaluating $f$ costs $\theta$; perhaps $f$ runs a forecast from the state. Each kept draw then costs $k + \theta$, so a budget $B$ buys $B / (k + \theta)$ of them. They form a Markov chain with autocorrelations $\rho_k, \rho_{2k}, \dots$, and so
#
# $$\operatorname{Var}(\hat\mu) \approx \frac vB\, (k + \theta)\, \tau_k, \qquad \tau_k = 1 + 2 (\rho_k + \rho_{2k} + \cdots). \tag{3}$$
#
# The best $k$ minimizes $(k + \theta)\, \tau_k$ (Owen, 2017). We spend a budget of 4,000 on each of our runs, for three costs.


# %%
def predicted(k, theta):
    return v / n * (k + theta) * (1 + 2 * rho[k::k].sum())


ax, factors = plots.panels(), [1, 2, 4, 8, 16, 32, 64]
for theta in [20, 3, 0]:
    measured = np.array([runs[:, k - 1 :: k][:, : n // (k + theta)].mean(axis=1).var(ddof=1) for k in factors])
    ax.errorbar(factors, measured, 2 * measured * np.sqrt(2 / 999), fmt="o", label=rf"$\theta = {theta}$")
    ax.loglog(range(1, 65), [predicted(k, theta) for k in range(1, 65)], "k")
    print(f"cost {theta:2}:", mc.diagnostics.best_thinning(autocorrelations=rho, cost=theta))
ax.set(xlabel="thinning factor $k$", ylabel="variance at equal cost")
ax.legend()
print("cost 20, estimated from one run:", mc.diagnostics.best_thinning(x, cost=20))

# %% [markdown]
# The dots are measured and the black curves are (3). When $f$ is free, thinning only loses, though slowly at first. When it costs 20 steps, the right thinning is nearly five times as efficient as none. The minimum is broad, so a factor estimated from one pilot run is good enough; pass it to `mc.sample` as `thin=k`. Storage is a cost too. If each state is a large image, thinning by a fraction of $\tau$ saves most of the space and loses little.
#
# ## What to remember
#
# - The standard error of a chain's mean is $\sqrt{v \tau / n}$. The naive one is too small by the factor $\sqrt\tau$, and $\tau$ depends on what you estimate.
# - Estimate it by Geyer's rule, or by batch means with a $t$ interval. Make batches at least $10 \tau$ long, and if in doubt, longer. For several quantities together, use the ellipsoid.
# - An error bar knows only where the chain has been. Trust it when dispersed chains agree and the ESS is in the hundreds.
# - Coverage can be measured, and the measurement has an error bar too.
# - Thin to save the cost of evaluating or storing $f$, never just to lower the correlations.
#
# In [exercise set 5](../exercises/05_error_bars.ipynb) you build these tools yourself, and use them on eight runs of unknown health. [Lecture 10](10_hard_disks.ipynb) takes them to the problem for which the Metropolis algorithm was invented: hard disks in a box.
