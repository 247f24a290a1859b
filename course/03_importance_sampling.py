# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 3. Importance sampling
#
# A standard normal variable exceeds 6 about once in a billion draws. To measure that probability to 1% by counting, you would need ten trillion of them. We shall do it with a hundred thousand, by drawing from the wrong law on purpose and correcting for it afterward.
#
# By the end of this lecture you will be able to estimate a mean or a normalizing constant from weighted draws, to choose a proposal, and to recognize one whose error bars are lying. You will also meet three problems that defeat every method so far, and that are the reason for the rest of the course.

# %%
import itertools
import warnings

import numpy as np
from scipy import special, stats

import mcmclib as mc
from mcmclib import plots
from mcmclib.classroom import explore

plots.use_style()

# %% [markdown]
# ## Weigh the draws instead of rejecting them
#
# [Rejection](02_rejection.ipynb) turns draws from a proposal $q$ into draws from a target $\pi$ by throwing some away, and it needs a bound on $\pi / q$. But often all we want is a mean, $\mu = \mathbb{E}_\pi[f]$. Then we can keep every draw. If $q$ visits some region twice as often as $\pi$ would, let each visit count for half. In general, give the draw $x$ the **weight** $w(x) = \pi(x) / q(x)$, and from independent draws $X_1, \dots, X_n$ of $q$ form the **plain estimator**
#
# $$\hat\mu_n = \frac1n \sum_{i=1}^n f(X_i)\, w(X_i). \tag{1}$$
#
# > **Theorem (importance sampling).** Suppose that $\mathbb{E}_\pi|f| < \infty$, and that $q(x) > 0$ wherever $f(x)\, \pi(x) \ne 0$. Then $\hat\mu_n$ is unbiased, and converges to $\mu$ with probability 1. Its variance is $\sigma_q^2 / n$, where $\sigma_q^2 = \mathbb{E}_\pi[f^2 w] - \mu^2$ may be infinite.
#
# *Proof.* Integrating over the set where $q > 0$,
#
# $$\mathbb{E}_q[f w] = \int f(x)\, \frac{\pi(x)}{q(x)}\, q(x)\, dx = \int f(x)\, \pi(x)\, dx = \mu,$$
#
# since $f \pi$ vanishes outside that set. The terms of (1) are independent with mean $\mu$, so the strong law of large numbers applies. The same cancellation gives $\mathbb{E}_q[f^2 w^2] = \mathbb{E}_\pi[f^2 w]$, and with it the variance. $\square$
#
# Our first target is Gamma(7.8, 2), with shape 7.8, rate 2 and mean 3.9. The proposal is Gamma(7, 1), which [lecture 1](01_inversion.ipynb) draws as a sum of seven exponentials. Since (1) is an ordinary average, it has the ordinary standard error.

# %%
target, proposal = stats.gamma(7.8, scale=1 / 2), stats.gamma(7)

n = 10_000
x = np.random.default_rng(1).exponential(size=(n, 7)).sum(axis=1)
w = np.exp(target.logpdf(x) - proposal.logpdf(x))
mc.verify.agree(np.mean(x * w), 3.9, np.std(x * w, ddof=1) / np.sqrt(n), label="mean")

# %%
grid = np.linspace(0.01, 16, 400)
axes = plots.panels(2, sharey=True)
for ax, weights, title in zip(axes, [None, w], ["each draw counts 1", "each draw counts $w(x)$"], strict=True):
    ax.hist(x, bins=48, range=(0, 16), weights=weights, density=True, alpha=0.6)
    ax.plot(grid, target.pdf(grid), "k", label="target")
    ax.set(title=title, xlabel="$x$")
axes[0].set_ylabel("density")
axes[1].legend();

# %% [markdown]
# Both histograms are made of the same draws. On the left they sit too far to the right. Weighting them moves nothing, but the few small draws now count several times over, the many large ones count for almost nothing, and the target appears.
#
# ## When the constant is unknown
#
# Usually we know the target only as $\tilde\pi = Z \pi$, with $Z$ out of reach. Here that would be $\tilde\pi(x) = x^{6.8} e^{-2x}$. We may as well drop the proposal's constant too, and use $\tilde q(x) = Z_q\, q(x) = x^6 e^{-x}$. The weights that we can compute, $\tilde w = \tilde\pi / \tilde q$, are then off by the factor $Z / Z_q$. The remedy is to divide by their total instead of by $n$. This is the **self-normalized estimator**:
#
# $$\tilde\mu_n = \sum_{i=1}^n W_i\, f(X_i), \qquad W_i = \frac{\tilde w(X_i)}{\sum_j \tilde w(X_j)}. \tag{2}$$
#
# > **Theorem (self-normalization).** Suppose that $\mathbb{E}_\pi|f| < \infty$, and that $q(x) > 0$ wherever $\pi(x) > 0$. Then the average of the $\tilde w(X_i)$ is an unbiased estimator of $Z / Z_q$, and $\tilde\mu_n \to \mu$ with probability 1. If $\tilde\sigma_q^2 = \mathbb{E}_\pi[(f - \mu)^2 w]$ is finite, then $\sqrt n\, (\tilde\mu_n - \mu)$ converges in law to $N(0, \tilde\sigma_q^2)$.
#
# *Proof.* The first theorem with $f = 1$ gives $\mathbb{E}_q[w] = 1$, and so $\mathbb{E}_q[\tilde w] = Z / Z_q$. That factor cancels in (2), which leaves
#
# $$\tilde\mu_n - \mu = \frac{\frac1n \sum_i \big(f(X_i) - \mu\big)\, w(X_i)}{\frac1n \sum_i w(X_i)}.$$
#
# By the first theorem again, the numerator tends to 0 and the denominator to 1. The terms of the numerator have variance $\tilde\sigma_q^2$, so the central limit theorem applies to it, and dividing by something that tends to 1 does not change a limiting law (Slutsky's lemma). $\square$
#
# An estimator that converges to the right answer is called **consistent**. This one is not unbiased: with a single draw it returns $f(X_1)$, as if the target were $q$. The bias is typically of order $1/n$, so it soon hides under the standard error. To estimate that, write $\tilde\sigma_q^2 = \mathbb{E}_q[(f - \mu)^2 w^2]$, and put a sample average for the mean, $\tilde\mu_n$ for $\mu$ and $n W_i$ for $w(X_i)$. The standard error comes out as the square root of $\sum_i W_i^2 (f(X_i) - \tilde\mu_n)^2$.
#
# Real log weights can be near $-5000$, where `np.exp` returns 0. Since a common factor does not matter, subtract the largest before leaving logs.


# %%
def self_normalized(values, log_weights):
    W = np.exp(log_weights - log_weights.max())
    W /= W.sum()
    estimate = np.sum(W * values)
    return estimate, np.sqrt(np.sum((W * (values - estimate)) ** 2))


def log_target(x):
    return 6.8 * np.log(x) - 2 * x


log_w = log_target(x) - (6 * np.log(x) - x)
estimate, error = self_normalized(x, log_w)
mc.verify.agree(estimate, 3.9, error, label="mean")

Z, Z_q = special.gamma(7.8) / 2**7.8, special.gamma(7)
mc.verify.agree(np.exp(log_w).mean(), Z / Z_q, np.exp(log_w).std(ddof=1) / np.sqrt(n), label="Z / Z_q")

# %% [markdown]
# The denominator is a prize in itself. If you know $Z_q$, it tells you $Z$, which a physicist calls the partition function and a Bayesian the evidence.
#
# In the library, `importance_sample` returns the draws with their log weights. Its `mean` is (2), and its `integral` is (1), which estimates $\mu$ only if both densities are normalized. A SciPy proposal is normalized, so here the ratio of constants is $Z$ itself.

# %%
sample = mc.direct.importance_sample(log_target, proposal, 1_000_000, rng=2)
mean, constant = sample.mean(lambda x: x), sample.constant_ratio()

print(sample)
mc.verify.agree(mean.value, 3.9, mean.standard_error, label="mean")
mc.verify.agree(constant.value, Z, constant.standard_error, label="Z")

# %% [markdown]
# ## The effective sample size
#
# What are a million weighted draws worth? Take independent numbers of variance $\sigma^2$, and average them with fixed weights $W_i$. The result has variance $\sigma^2 \sum_i W_i^2$, the same as an equally weighted average of
#
# $$n_\text{eff} = \frac{1}{\sum_i W_i^2} = \frac{\big(\sum_i w(X_i)\big)^2}{\sum_i w(X_i)^2}$$
#
# of them. This is the **effective sample size** (Kong, 1992). It is $n$ when the weights are equal, and 1 when one draw has all the weight. By the law of large numbers, $n_\text{eff} / n \to 1 / \mathbb{E}_q[w^2]$, which for our two Gamma laws is 0.23. It is a guide and no more, since real weights are not fixed, and it takes no account of $f$.
#
# ## When the variance is infinite
#
# Any proposal that covers the target gives a consistent estimator, but not every one gives a usable estimator. The variance is finite exactly when $\mathbb{E}_\pi[f^2 w] = \int f^2 \pi^2 / q$ is. The danger is the $q$ in the denominator: a region that the proposal almost never visits, and where the weight is huge when it does.
#
# For a Gamma$(\alpha, \lambda)$ target and a Gamma$(a, b)$ proposal,
#
# $$\frac{\pi(x)^2}{q(x)} \propto x^{2\alpha - a - 1}\, e^{-(2\lambda - b) x}.$$
#
# This can be integrated, against any polynomial, if $a < 2\alpha$ and $b < 2\lambda$. Rejection asks for more: its weights must be bounded, which rules out any $a > \alpha$ or $b > \lambda$. Bounded weights give a finite variance whenever $\mathbb{E}_\pi[f^2]$ is finite, but they are not necessary.
#
# The slider changes the rate $b$ of our Gamma$(7, b)$ proposal. **Predict** first: which $b$ gives the largest effective sample size? And which is worse, a proposal that is three times too wide ($b = 0.6$) or three times too narrow ($b = 5.4$)?


# %%
def weigh(b):
    q = stats.gamma(7, scale=1 / b)
    sample = mc.direct.importance_sample(target, q, 20_000, rng=3)
    left, right = plots.panels(2)
    left.hist(sample.draws, bins=60, range=(0, 12), weights=sample.weights / 0.2, alpha=0.6, label="weighted draws")
    left.plot(grid, q.pdf(grid), label="proposal")
    left.plot(grid, target.pdf(grid), "k", label="target")
    left.set(xlim=(0, 12), ylim=(0, 0.95), xlabel="$x$", ylabel="density")
    left.legend()
    right.plot(np.arange(1, 20_001), np.sort(sample.weights)[::-1].cumsum())
    right.set(xscale="log", ylim=(0, 1.02), xlabel="number of heaviest draws", ylabel="their share of the weight")
    right.set_title(f"effective sample size {sample.ess:,.0f} of 20,000")
    right.minorticks_off()


explore(weigh, b=[0.6, 1, 1.4, 1.8, 2.4, 3, 4, 5.4], start={"b": 5.4})

# %% [markdown]
# The best is $b = 1.8$, where the two means nearly match. A proposal that is too wide wastes most of its draws, and the weighted histogram is ragged but in the right place. One that is too narrow is far worse. At $b = 5.4$ the histogram stops dead near the target's mean, and a hundred draws of the 20,000 carry about half of the weight. The effective sample size is itself unreliable here: other seeds give anything from 1 to over 100. It is computed from the draws that we have, and the trouble lies in those that we lack.
#
# From $b = 4$ on the variance is infinite, yet a sample variance is always finite, so the program still reports an error bar. Let us see what it is worth. We make 500 runs at $b = 5.4$, and count how often the estimate is within two standard errors of the truth, as it should be in 95% of runs.
#
# Beside it we try the standard cure, a **defensive mixture** (Hesterberg, 1995): take a tenth of the draws from something safely wide, here our first proposal. The weight must use the density of the *mixture*, whichever part a draw came from. Since $q \ge 0.1\, q_\text{wide}$, no weight can be more than ten times what $q_\text{wide}$ alone would give.

# %%
narrow = stats.gamma(7, scale=1 / 5.4)
rng = np.random.default_rng(4)

for ax, share in zip(plots.panels(2, sharey=True), [0, 0.1], strict=True):
    rates = np.where(rng.random((500, 2000)) < share, 1, 5.4)
    draws = rng.gamma(7, 1 / rates)
    log_q = np.log(share * proposal.pdf(draws) + (1 - share) * narrow.pdf(draws))
    runs = [self_normalized(*run) for run in zip(draws, log_target(draws) - log_q, strict=True)]
    estimates, errors = np.transpose(runs)
    ax.errorbar(range(1, 41), estimates[:40], 2 * errors[:40], fmt=".")
    plots.exact_line(3.9, ax=ax)
    covered = np.mean(abs(estimates - 3.9) < 2 * errors)
    ax.set(title=f"{share:.0%} wide draws: {covered:.0%} of 500 bars cover", xlabel="run", ylabel="estimate of the mean")

# %% [markdown]
# The first 40 runs are drawn. On the left nearly all are too low, and most bars miss. They have not seen the target's right tail, so it is missing from the estimate and from the error bar alike. Now and then a run meets one far draw and leaps. On the right, at the same cost, the bars are short and honest.
#
# The library warns when three draws account for most of the sum of squares behind a standard error.

# %%
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    print(mc.direct.importance_sample(target, narrow, 100_000, rng=5).mean(), "(exact 3.9)")
print(caught[0].message)

# %% [markdown]
# Take the warning seriously, but do not take silence as proof. A proposal with **heavier tails than the target** keeps the weights bounded far out, and that is worth having. But a bound can be enormous. Let the target be $\tfrac12 N(0, 1) + \tfrac12 N(25, 1)$, with mean 12.5, and propose from Student's $t$ law with 3 degrees of freedom, whose tails are far heavier. The weights are bounded, by about 24,000, and the variance is finite. We make 200 runs of 10,000 draws, and call a run *blind* if none of its draws is within 4 of the far mode.

# %%
student = stats.t(3)
draws = student.rvs((200, 10_000), random_state=rng)
log_w = np.logaddexp(-(draws**2) / 2, -((draws - 25) ** 2) / 2) - student.logpdf(draws)
runs = [self_normalized(*run) for run in zip(draws, log_w, strict=True)]
estimates, errors = np.transpose(runs)
ess = 1 / (special.softmax(log_w, axis=1) ** 2).sum(axis=1)

blind = (abs(draws - 25) > 4).all(axis=1)
chance = (1 - (student.cdf(29) - student.cdf(21))) ** 10_000
mc.verify.agree(blind.mean(), chance, stats.sem(blind), label="share of blind runs")
for name, chosen in [("blind", blind), ("other", ~blind)]:
    estimate, error, size = (np.median(a[chosen]) for a in (estimates, errors, ess))
    print(f"{name} runs, medians: {estimate:.2f} ± {error:.2f}, n_eff {size:,.0f}")

# %% [markdown]
# About half of the runs are blind. They report a mean near 0, with a tiny error and an excellent effective sample size, just as they would if the target were $N(0, 1)$. The runs that did meet the far mode are the ones that look bad. No check on the weights can reveal mass where there are no draws. A still wider proposal would find this mode, and miss one that is farther off or narrower. The protection is to **know where the target's mass can lie**, from the model or from a search for its modes, and to put some of the proposal there.
#
# ## The best proposal
#
# So far weighting has been a repair. It can also be an improvement, because the best proposal is not the target.
#
# > **Theorem (optimal proposal).** If $0 < \mathbb{E}_\pi|f| < \infty$, the variance of the plain estimator is least for $q^*(x) = |f(x)|\, \pi(x) / \mathbb{E}_\pi|f|$. If $f \ge 0$, that variance is zero.
#
# *Proof.* For any $q$ that the first theorem allows, a variance cannot be negative, so $\mathbb{E}_q[f^2 w^2] \ge (\mathbb{E}_q[|f| w])^2 = (\mathbb{E}_\pi|f|)^2$. Under $q^*$ the product $|f| w$ is constant, and there is equality. The least variance is therefore $(\mathbb{E}_\pi|f|)^2 - \mu^2$, which is zero if $f \ge 0$. $\square$
#
# For our mean, $x\, \pi(x) \propto x^{7.8} e^{-2x}$, so $q^*$ is Gamma(8.8, 2). Here are five draws from it, and their terms $f w$.

# %%
perfect = mc.direct.importance_sample(target, stats.gamma(8.8, scale=1 / 2), 5, rng=6)
print("x:     ", perfect.draws.round(3))
print("x w(x):", (perfect.draws * np.exp(perfect.log_weights)).round(3))

# %% [markdown]
# Every draw gives the exact answer. There is a catch, of course: the constant of $q^*$ is the very number that we want. But the theorem says what to imitate. Put the draws where $|f| \pi$ is large, which is where the name *importance* comes from.
#
# ## Rare events and exponential tilting
#
# Now for $p = \Pr(X > c)$, with $X$ standard normal. Counting hits has variance $p (1 - p)$ per draw, so its relative error is about $1 / \sqrt{np}$. The ideal proposal is the normal law conditioned on $X > c$, whose density involves $p$. A simple way to push a law in that direction is to **tilt** it:
#
# $$q_t(x) = \frac{e^{tx}\, \pi(x)}{\mathbb{E}_\pi[e^{tX}]}.$$
#
# If $\pi$ is $N(m, s^2)$, completing the square shows that $\mathbb{E}_\pi[e^{tX}] = e^{tm + t^2 s^2 / 2}$ and that $q_t$ is $N(m + t s^2, s^2)$. Tilting a normal law just slides it along, and the weight is
#
# $$w(x) = \exp\big(-t\, (x - m - t s^2 / 2)\big).$$
#
# Take $t = c$, so that half of the draws are hits.

# %%
rng = np.random.default_rng(7)
n = 100_000
for c in (4, 6):
    x = rng.normal(c, 1, n)
    terms = (x > c) * np.exp(-c * (x - c / 2))
    mc.verify.agree(terms.mean(), stats.norm.sf(c), terms.std(ddof=1) / np.sqrt(n), label=f"Pr(X > {c})")
    print(f"  hits among {n:,} draws with no tilt: {np.sum(rng.normal(size=n) > c)}")

# %% [markdown]
# Both are measured to better than 1%. How good is $t = c$? Write $\sigma_t^2$ for the variance of one term under the tilt $t$, and $\phi$ and $\Phi$ for the standard normal density and CDF. Completing the square once more,
#
# $$\sigma_t^2 + p^2 = \int_c^\infty e^{-tx + t^2/2}\, \phi(x)\, dx = e^{t^2}\, \Phi(-c - t). \tag{3}$$
#
# The **gain** of a tilt is the factor by which it cuts the variance, $p (1 - p) / \sigma_t^2$.

# %%
left, right = plots.panels(2)
z = np.linspace(-3.5, 8, 400)
left.plot(z, stats.norm.pdf(z), "k", label="target")
left.plot(z, stats.norm.pdf(z, 4), label="tilted by 4")
left.axvspan(4, 8, color="0.9", zorder=0)
left.set(xlabel="$x$", ylabel="density", ylim=(0, 0.5))
left.legend(loc="upper left", ncols=2)


def tail_variance(t, c):
    return np.exp(t**2) * stats.norm.sf(c + t) - stats.norm.sf(c) ** 2


for c in (4, 6):
    p, best = stats.norm.sf(c), mc.direct.best_tilt(c)
    t, tried = np.linspace(0, 2 * c, 200), c + np.arange(-2, 3)
    errors = [mc.direct.tilted_normal(s, n, rng=rng).integral(lambda x, c=c: x > c).standard_error for s in tried]
    right.semilogy(t, p * (1 - p) / tail_variance(t, c), "k")
    right.plot(tried, p * (1 - p) / (n * np.square(errors)), "o", label=f"$c = {c}$")
    gains = p * (1 - p) / tail_variance(np.array([c, best]), c)
    print(f"c = {c}: the gain is {gains[0]:,.0f} at t = c, and {gains[1]:,.0f} at the best tilt, {best:.3f}")
right.set(xlabel="tilt $t$", ylabel="gain over counting")
right.legend();

# %% [markdown]
# On the left, the tilt carries the draws to the shaded event. On the right is the gain, exact in black and measured in color. At $c = 6$ one tilted draw is worth 148 million ordinary ones. The best tilt lies a little beyond $c$ and gains less than 1% more, while a tilt of $2c$ throws nearly everything away again.
#
# The library keeps the terms in logs, so it can go much farther out.

# %%
sample = mc.direct.tilted_normal(mc.direct.best_tilt(37), 1_000_000, rng=8)
tail = sample.integral(lambda x: x > 37)
mc.verify.agree(tail.value, stats.norm.sf(37), tail.standard_error, label="Pr(X > 37)")
print(sample)

# %% [markdown]
# An excellent estimate, and a dreadful effective sample size. The heaviest weights belong to the draws farthest to the left, where $f = 0$, so they never enter (1). They would rule the denominator of (2). For a rare event, use the plain estimator.
#
# ## Three problems that defeat Part I
#
# All our successes have been in one dimension. Suppose that target and proposal each have $d$ independent coordinates. The weight is then a product of $d$ independent factors, and so is $\mathbb{E}_q[w^2]$. A proposal good enough to keep 90% of the sample in one dimension keeps $0.9^d$ of it in $d$, which is three draws in 100,000 at $d = 100$. Lecture 2 saw rejection collapse in the same way. It keeps a share $1/M$ of its draws, which is never more than $1 / \mathbb{E}_q[w^2]$, because $w \le M$ implies $\mathbb{E}_q[w^2] \le M\, \mathbb{E}_q[w] = M$. And inversion, one coordinate after another, needs marginal laws that are harder integrals than the one we set out to do. Here is how that plays out in three real problems. Each will have a lecture of its own, so for now read the pictures and skim the code.
#
# ### Hard disks
#
# The simplest model of a fluid is $N$ disks of diameter $d_0$ in a unit square whose opposite edges are joined. All arrangements with no overlap are equally likely. The natural proposal drops the disks independently, so the weight is 1 if none overlap and 0 otherwise, and importance sampling is just rejection. Metropolis and his colleagues studied 224 disks in 1953. We take $d_0 = 3/56$, at which they would cover half of the square, and drop disks until two collide.

# %%
d0, trials = 3 / 56, 100_000
rng = np.random.default_rng(9)
centers, survivors = np.empty((trials, 0, 2)), []
while len(centers):  # the trials with no overlap so far
    new = rng.random((len(centers), 1, 2))
    gaps = 0.5 - abs(abs(centers - new) - 0.5)  # the short way round
    clear = ((gaps**2).sum(axis=2) > d0**2).all(axis=1)
    centers = np.concatenate([centers, new], axis=1)[clear]
    survivors.append(len(centers))

chance, overlap = np.array(survivors[:-1]) / trials, np.pi * d0**2
mc.verify.agree(chance[1], 1 - overlap, np.sqrt(overlap * (1 - overlap) / trials), label="two disks are clear")

N = np.arange(1, 61)
ax = plots.panels(height=2.8)
ax.semilogy(N[: len(chance)], chance, "o", label="measured")
ax.semilogy(N, (1 - overlap) ** (N * (N - 1) / 2), "--", color="gray", label="if the pairs were independent")
ax.set(xlabel="number of disks $N$", ylabel="chance of no overlap")
ax.legend();

# %% [markdown]
# None of the 100,000 trials gets near 224 disks; they die out at about 50. Each of the $N (N - 1) / 2$ pairs overlaps with probability $\pi d_0^2$, the area in which one center must not fall. Treating the pairs as independent gives the dashed curve. It is too hopeful, and more so with every disk, yet at $N = 224$ even it stands near $10^{-98}$.
#
# ### Probit regression
#
# Each of 100 patients has a vector $z_i$ of $d$ measurements, and either recovers ($s_i = 1$) or does not ($s_i = -1$). The probit model says that the chance of recovery is $\Phi(z_i \cdot \beta)$, so the outcome that we saw has probability $\Phi(s_i\, z_i \cdot \beta)$ either way. Give the unknown coefficients $\beta$ independent standard normal priors. Their posterior density is proportional to the prior times the probability of the data,
#
# $$\tilde\pi(\beta) = e^{-|\beta|^2 / 2} \prod_i \Phi(s_i\, z_i \cdot \beta).$$
#
# We simulate such data, and try two proposals. One is the prior. The other is a serious attempt: the normal law whose log density has the same peak as the posterior's, and the same curvature there. Newton's method finds both.


# %%
def probit(d, rng):
    z = rng.normal(size=(100, d))
    sz = np.sign(z @ rng.normal(size=d) + rng.normal(size=100))[:, None] * z

    def log_posterior(beta):
        beta = np.reshape(beta, (-1, d))
        return special.log_ndtr(np.einsum("nd,id->ni", beta, sz)).sum(axis=1) - (beta**2).sum(axis=1) / 2

    mode = np.zeros(d)
    for _ in range(20):  # Newton's method
        m = sz @ mode
        slope = np.exp(stats.norm.logpdf(m) - special.log_ndtr(m))
        curvature = np.eye(d) + (sz.T * slope * (slope + m)) @ sz
        mode += np.linalg.solve(curvature, sz.T @ slope - mode)
    return log_posterior, stats.multivariate_normal(mode, np.linalg.inv(curvature))


# %%
rng = np.random.default_rng(10)
dimensions, sizes = [1, 2, 3, 5, 10, 20, 40, 80], []
for d in dimensions:
    log_posterior, fitted = probit(d, rng)
    proposals = [stats.multivariate_normal(np.zeros(d)), fitted]
    samples = [mc.direct.importance_sample(log_posterior, q, 10_000, rng=rng) for q in proposals]
    sizes.append([sample.ess for sample in samples])
    if d == 1:  # a grid gives the exact answer; softmax turns logs into probabilities
        beta, mean = np.linspace(-6, 6, 2001), samples[0].mean()
        mc.verify.agree(mean.value, special.softmax(log_posterior(beta)) @ beta, mean.standard_error, label="mean at d = 1")

ax = plots.panels(height=2.8)
ax.loglog(dimensions, sizes, "o-", label=["from the prior", "from the fitted normal"])
ax.set_xticks(dimensions, dimensions)
ax.set(xlabel="number of coefficients $d$", ylabel="effective draws of 10,000")
ax.legend();

# %% [markdown]
# By ten coefficients, 10,000 draws from the prior are worth one or two. The fitted normal does much better, and for a small regression it is a good method. But it only postpones the collapse. With only 100 patients to fix so many coefficients, the posterior is skewed, and small errors in many directions multiply.
#
# ### The Ising model
#
# A magnet is an $L \times L$ grid of spins $x_j = \pm 1$, again with its edges joined. Its energy is $H(x) = -\sum x_j x_k$, summed over neighboring pairs, and at temperature $T$ its law is proportional to $\tilde\pi(x) = e^{-H(x) / T}$. Propose by tossing a coin for each spin. At $T = 2$ we estimate the mean energy per spin. For $L = 4$ we can check it by summing over all $2^{16}$ states, and for larger grids it stays within 0.01 of Onsager's exact limit, $-1.746$.


# %%
def energy(spins):
    return -(spins * (np.roll(spins, 1, axis=1) + np.roll(spins, 1, axis=2))).sum(axis=(1, 2))


every_grid = np.array(list(itertools.product([-1, 1], repeat=16))).reshape(-1, 4, 4)
H = energy(every_grid)
boltzmann = special.softmax(-H / 2)

rng = np.random.default_rng(11)
sides, energies = [4, 5, 6, 8, 10], {}
for L in sides:
    energies[L] = energy(2 * rng.integers(2, size=(500_000, L, L), dtype=np.int8) - 1)
estimates, errors = np.transpose([self_normalized(energies[L] / L**2, -energies[L] / 2) for L in sides])
mc.verify.agree(estimates[0], boltzmann @ H / 16, errors[0], label="energy per spin at L = 4")
for L in sides:
    print(f"L = {L:2}: n_eff {1 / np.sum(special.softmax(-energies[L] / 2) ** 2):.0f}")

left, right = plots.panels(2)
edges = np.arange(-34, 35, 4) / 16
left.hist(energies[4] / 16, edges, weights=np.full(500_000, 1 / 500_000), alpha=0.6, label="coin tosses")
left.plot(edges[:-1] + 1 / 8, np.histogram(H / 16, edges, weights=boltzmann)[0], "ko", markersize=4, label="target")
left.set(xlabel="energy per spin, $L = 4$", ylabel="probability")
left.legend()
right.errorbar(sides, estimates, 2 * errors, fmt="o")
plots.exact_line(-1.746, ax=right)
right.set(xlabel="side $L$", ylabel="estimated energy per spin");

# %% [markdown]
# On the left, target and proposal barely meet. The target gives most of its mass to the two states with all spins alike, which the coins produce once in 32,768 tries. Half a million draws hold about 15 of them, so even the estimate that agrees is a rough one. On the right, the larger grids rest on the few lowest energies that they happened to see, and their error bars are nowhere near the truth. The run at $L = 5$ even has a larger effective sample size than the one at $L = 4$, because it missed the states that would have had the most weight. We shall want $L = 100$.
#
# The three failures have the cause that we met in lecture 2. The target lives on a tiny part of a huge space, and each independent draw starts the search for it afresh. Yet one good state is easy to come by: disks in rows, the posterior mode, all spins up. And next to a good state there are others, if you nudge one disk or flip one spin. So let each draw be a small change to the last. We give up independence, and get a Markov chain.
#
# ## What to remember
#
# - Draw from $q$ and weight by $\pi / q$, in logs. The plain estimator is unbiased and needs the constants. The self-normalized one is consistent and does not, and the mean weight estimates their ratio.
# - A proposal with light tails can make the variance infinite, and then the error bar cannot be trusted. Look at the largest weights, and mix in something wide. Neither will reveal a mode that no draw has reached.
# - The best proposal is proportional to $|f| \pi$. For a normal tail, tilt the mean to the threshold.
# - The effective sample size measures how even the weights are. In general it falls exponentially with the dimension.
#
# [Exercise set 1](../exercises/01_independent_draws.ipynb) covers all of Part I. Markov chains begin in [lecture 4](04_markov_chains.ipynb).
