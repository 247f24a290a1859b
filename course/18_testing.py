# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 18. Testing a sampler
#
# You have written a sampler. It runs, the traces look healthy, and $\hat R$ is 1.00. Is it right?
#
# The diagnostics of [lecture 8](08_convergence.ipynb) cannot say. They ask whether the chains agree with one another, and chains that share a bug agree perfectly. Nor can you test in the usual way, by comparing the output with the answer: the output is random, and you wrote the sampler because you do not know the answer.
#
# The way out is to find something that *must* be true of a right sampler and can be checked without the answer. This lecture has seven such checks, and plants a bug for each. By the end you will be able to choose the test that suits your problem, to read its verdict, and to say what a pass does not prove. Every buggy sampler first goes before $\hat R$, with four chains and the usual limit of 1.01.

# %%
import numpy as np
from scipy import stats

import mcmclib as mc
from mcmclib import plots
from mcmclib.classroom import explore

plots.use_style()


def run_past_rhat(step, starts, n=5000):
    draws = mc.sample(step, n, starts=starts, burn_in=200, rng=1).draws
    worst = np.max(mc.diagnostics.rhat(draws))
    assert worst < 1.01
    print(f"R-hat = {worst:.3f}")
    return draws


# %% [markdown]
# ## Exact matrices
#
# The sharpest test uses no random numbers. If the states are discrete, shrink the problem until you can list them, build the transition matrix, and check that $\pi P = \pi$.
#
# Here a piece moves on a $4 \times 4$ board, with the squares numbered row by row and $\tilde\pi(x) = x + 5$. It proposes one of the adjacent squares at random, and accepts by the ratio of the weights. The function `moves` returns a row of $P$, and the sampler draws from that row. This matters: a matrix written out separately would test your algebra and not your code.

# %%
weights = np.arange(16) + 5.0
pi = weights / weights.sum()
rows, columns = np.divmod(np.arange(16), 4)
adjacent = abs(rows[:, None] - rows) + abs(columns[:, None] - columns) == 1
degree = adjacent.sum(axis=1)


def moves(x, corrected=False):
    r = weights / weights[x] * (degree[x] / degree if corrected else 1)
    row = adjacent[x] / degree[x] * np.minimum(1, r)
    row[x] = max(1 - row.sum(), 0)
    return row


run_past_rhat(lambda x, rng: rng.choice(16, p=moves(x)), starts=[0, 3, 12, 15])

for ax, corrected in zip(plots.panels(2, sharey=True), [False, True], strict=True):
    P = np.array([moves(x, corrected) for x in range(16)])
    title = "corrected" if corrected else "as first written"
    print(f"{title}: pi P = pi is {np.allclose(pi @ P, pi, rtol=1e-12, atol=0)}")
    ax.bar(range(16), mc.FiniteChain(P).stationary(), label="stationary law")
    ax.plot(pi, "ko", markersize=4, label="target")
    ax.set(xlabel="square", ylabel="probability", title=title, xticks=[0, 3, 5, 6, 9, 10, 12, 15])
ax.legend();

# %% [markdown]
# On the left the corners, 0, 3, 12 and 15, get too little, and the central squares, 5, 6, 9 and 10, too much. The pattern points to the bug. A corner has two neighbors and a central square has four, so the proposal is not symmetric, and the chain samples the weight times the degree. With the Hastings factor, on the right, $\pi P = \pi$ holds to twelve digits. No simulation could see an error that small, and a formula that is wrong on a large board is nearly always wrong on a small one. Just keep the small one large enough to have every kind of square.
#
# ## The invariance test
#
# With continuous states there is no matrix, but $\pi P = \pi$ still has a meaning: if $X_0$ has the law $\pi$, then so has $X_1$. Most samplers take the target as an argument, so you can hand yours a target that you can draw from exactly. We have used this test since [lecture 5](05_metropolis_hastings.ipynb). Now we open it up.
#
# > **Theorem (balanced crossings).** Let $P$ leave $\pi$ invariant. Start independent chains from exact draws of $\pi$, run each for $n$ steps, and fix a set $S$. Given that $m$ chains end on the other side of $S$ from where they began, the number that entered $S$ is Binomial$(m, 1/2)$.
#
# *Proof.* Invariance gives $\Pr(X_0 \in S) = \Pr(X_n \in S)$. Subtract $\Pr(X_0 \in S, X_n \in S)$ from both sides. What is left says that leaving is as likely as entering. So each chain that crossed did so in either direction with probability $1/2$, independently of the others. $\square$
#
# The proof needs neither reversibility nor fast mixing, and there is no autocorrelation to estimate, because each chain is counted once. So we count crossings, and report a **p-value**: the chance that $m$ tosses of a fair coin would split at least as unevenly.
#
# Our second bug is in the slice sampler of [lecture 16](16_slice_sampling.ipynb), here without stepping out. The first interval should be placed at random around $x$. Surely it does no harm to center it? The target is the standard normal, and $S$ is the interval $(-1, 1)$.


# %%
def slice_step(x, rng, centered=True, width=3):
    level = -(x**2) / 2 - rng.exponential()
    left = x - width * (0.5 if centered else rng.random())
    right = left + width
    while True:
        y = left + (right - left) * rng.random()
        if -(y**2) / 2 > level:
            return y
        left, right = (y, right) if y < x else (left, y)


run_past_rhat(slice_step, starts=[-5.0, -1.0, 1.0, 5.0])

rng = np.random.default_rng(2)
ax = plots.panels()
for label, centered in [("centered", True), ("placed at random", False)]:
    states = [rng.normal(size=20_000).tolist()]
    for _ in range(8):
        states.append([slice_step(x, rng, centered) for x in states[-1]])
    inside = np.abs(states) < 1
    entered, left = np.sum(~inside[0] & inside[-1]), np.sum(inside[0] & ~inside[-1])
    print(f"{label}: {entered} entered, {left} left, p = {stats.binomtest(entered, entered + left).pvalue:.1g}")
    ax.errorbar(range(9), inside.mean(axis=1), 2 * inside.std(axis=1) / 20_000**0.5, marker="o", label=label)
plots.exact_line(stats.norm.cdf(1) - stats.norm.cdf(-1), ax=ax)
ax.set(xlabel="steps from an exact draw", ylabel="share of chains in $(-1, 1)$")
ax.legend();

# %% [markdown]
# The bars are two standard errors each way. The right sampler's chains stay near the exact share, while those with a centered interval drift into $S$, which gains about seven percentage points. Neal's proof needs an interval to be as likely from $y$ as from $x$, and an interval centered on $x$ can never come from $y$.
#
# We chose $S$ with some luck. The library tries many sets, chosen from a separate sample, and multiplies the smallest p-value by their number, which is Bonferroni's rule. It fails a sampler when the result is below 0.0001, so a right sampler fails less than once in 10,000 runs. You can run it after every edit, and believe a failure. Like the library's other tests, it takes an argument `effort`, which scales the amount of work.

# %%
verdict = mc.verify.invariance(slice_step, stats.norm(), rng=3)
assert not verdict.passed
print(verdict)

# %% [markdown]
# ## From the log density alone
#
# For the problem that you care about there are no exact draws: that is why you wrote a chain. But we can draw exactly from *part* of the target. Take a curve $g$ that is a multiple of an easy density, and run the rejection sampler of [lecture 2](02_rejection.ipynb) without asking that $g$ lie above $\tilde\pi$. Its draws have the density proportional to $\min\{\tilde\pi, g\}$. A right step does not keep that law, but it gives it back if we stop at the right moment.
#
# > **Theorem (tours).** Let $P$ leave $\pi$ invariant. Start from the law proportional to $\min\{\tilde\pi, g\}$, and after each step, stop with probability $a(x) = \min\{1, g(x) / \tilde\pi(x)\}$, where $x$ is the new state. Then the last state has the same law as the first.
#
# *Idea of the proof.* In one endless chain that starts from $\pi$, mark each time with probability $a(X_t)$. A marked state has the density proportional to $\tilde\pi a = \min\{\tilde\pi, g\}$. The stretch from one mark to the next is a tour as described, and both of its ends are marked states. $\square$
#
# So we can count crossings as before. A badly chosen $g$ makes the tours long, but cannot make a right step fail. The third bug is a walk on $\log x$ for the Gamma(3, 1) law that forgets its Jacobian, the factor $y / x$, and $S$ is the set where $x < 2$.


# %%
def log_gamma(x):
    return 2 * np.log(x) - x


def log_walk(x, rng, jacobian=False):
    y = x * np.exp(rng.normal())
    log_r = log_gamma(y) - log_gamma(x) + jacobian * np.log(y / x)
    return y if -rng.exponential() < log_r else x


def tour(jacobian, rng):
    def log_excess(x):  # of the target over g(x) = exp(-x / 4) / 2
        return log_gamma(x) + x / 4 + np.log(2)

    start = rng.exponential(4)
    while -rng.exponential() > log_excess(start):  # keep with chance min(1, pi / g)
        start = rng.exponential(4)
    x = log_walk(start, rng, jacobian)
    while rng.exponential() < log_excess(x):  # stop with chance min(1, g / pi)
        x = log_walk(x, rng, jacobian)
    return start, x


run_past_rhat(log_walk, starts=[0.1, 1.0, 5.0, 20.0])

rng = np.random.default_rng(14)
for label, jacobian in [("without the Jacobian", False), ("with it", True)]:
    first, last = np.array([tour(jacobian, rng) for _ in range(5000)]).T < 2
    entered, left = np.sum(~first & last), np.sum(first & ~last)
    print(f"{label}: {entered} entered, {left} left")

# %% [markdown]
# With the Jacobian the two counts are about equal, and without it far more tours enter than leave. `verify.sampler` does all this for you. From any start it explores the target and fits $g$, and it watches many functions of the state in place of one set. It convicts a right step less than once in 1,000 runs.

# %%
verdict = mc.verify.sampler(log_walk, log_gamma, x0=1.0, rng=15, effort=0.3)
assert verdict.cause == "jacobian"
print(verdict)
verdict.plot();

# %% [markdown]
# On the left, the step's law lies too far toward 0. On the right is its ratio to the target, which falls like $1/x$.
#
# How did it know the cause? If a step is in detailed balance with $\pi(x) h(x)$, a tour that joins $x$ and $y$ is $h(y) / h(x)$ times as likely to have run from $x$ to $y$ as the other way. So the tours reveal $h$. The library compares it with what five common mistakes would give: a missing Jacobian, a missing Hastings ratio, a power of $\pi$, dropped repeats, and proposals that are redrawn or clipped at an edge. It names one only if the others do not fit.
#
# Your own sampler may be a loop that returns a whole chain. Run it for a few steps and take the last state. Here is the repaired walk, written that way.


# %%
def run_chain(x, n, rng):
    chain = [x]
    for _ in range(n):
        chain.append(log_walk(chain[-1], rng, jacobian=True))
    return chain


def three_steps(x, rng):
    return run_chain(x, 3, rng)[-1]


verdict = mc.verify.sampler(three_steps, log_gamma, x0=1.0, rng=16, effort=0.3)
assert verdict.passed
print(verdict)

# %% [markdown]
# Read what a pass leaves open. The test also trusts your log density: if the step and the density share a mistake, they agree. And it cannot learn the shape of a target with many more than ten coordinates. The next three tests need no log density, and check a sampler against the model itself.
#
# ## Fake data
#
# A Gibbs sampler is derived by hand for one model, and cannot be handed an easier target. But a Bayesian model can simulate its own data. Take normal observations with unknown mean $m$ and precision $\lambda$, under independent priors:
#
# $$m \sim N(0, 2^2), \qquad \lambda \sim \operatorname{Gamma}(3, \text{rate } 3), \qquad y_1, \dots, y_k \mid m, \lambda \sim N(m, 1/\lambda).$$
#
# The conditionals are found as for the regression of [lecture 13](13_when_gibbs_struggles.ipynb). With $c = 1/4 + k\lambda$,
#
# $$m \mid \lambda, y \sim N\Big(\frac{\lambda \sum_i y_i}{c},\ \frac1c\Big), \qquad \lambda \mid m, y \sim \operatorname{Gamma}\Big(3 + \frac k2,\ \text{rate } 3 + \frac12 \sum_i (y_i - m)^2\Big).$$
#
# Write $\theta = (m, \lambda)$. The code has two arguments through which we can plant a bug.


# %%
def draw_prior(rng):
    return np.array([2 * rng.normal(), rng.gamma(3) / 3])


def draw_data(theta, rng, k=3):
    return theta[0] + rng.normal(size=k) / np.sqrt(theta[1])


def gibbs(y, half=1 / 2, prior_precision=1 / 4):
    def step(theta, rng):
        c = prior_precision + len(y) * theta[1]
        m = theta[1] * y.sum() / c + rng.normal() / c**0.5
        return np.array([m, rng.gamma(3 + len(y) / 2) / (3 + half * (y - m) @ (y - m))])

    return step


# %% [markdown]
# The simplest check is to choose $\theta$, simulate plenty of data, and see whether the sampler finds $\theta$ again. We try it on two bugs. One forgets to halve the sum of squares. The other takes the 2 in the prior for a variance, when it is a standard deviation.

# %%
truth, starts = np.array([1.0, 2.0]), [[-5, 0.1], [-5, 10], [5, 0.1], [5, 10]]
y = draw_data(truth, np.random.default_rng(4), k=400)
samplers = {"right": gibbs(y), "sum not halved": gibbs(y, half=1), "wrong prior": gibbs(y, prior_precision=1 / 2)}

for ax, (title, step) in zip(plots.panels(3, sharex=True, sharey=True), samplers.items(), strict=True):
    draws = run_past_rhat(step, starts, n=1000)
    ax.plot(*draws[0].T, ".", markersize=3, alpha=0.4)
    ax.plot(*truth, "k+", markersize=16, markeredgewidth=2)
    ax.set(xlabel="mean $m$", ylabel=r"precision $\lambda$", title=title)

# %% [markdown]
# The cross is the truth. It need not be at the center of the cloud, but it should look like one of the points, as it does on the left. In the middle the precision comes out at half its value, and the bug is caught. Do this check first, with any new model: it is quick to write, and finds gross errors.
#
# But the right panel looks just like the left. With 400 observations the prior hardly matters, and so neither does a mistake in it. With three it would matter, but then the cloud would be so wide that almost any truth would fit. We need few observations, and *many* data sets.
#
# ## Geweke's joint test
#
# Draw $\theta$ from the prior $p(\theta)$, and then $y$ from the model $p(y \mid \theta)$. The pair has the joint density
#
# $$p(\theta)\, p(y \mid \theta) = p(y)\, \pi(\theta \mid y). \tag{1}$$
#
# Read from the right, this says that **the $\theta$ that generated the data is an exact draw from their posterior**. We cannot draw exactly from the posterior of given data, but we can if the data may come second. This section and the next both rest on that.
#
# > **Theorem (Geweke, 2004).** Suppose that the prior is proper and that, for every $y$, the kernel $P_y$ leaves $\pi(\cdot \mid y)$ invariant. Alternately draw new data $y \sim p(\cdot \mid \theta)$ and move $\theta$ by one step of $P_y$. This chain leaves the joint law (1) invariant. In particular, if $\theta$ starts with the prior law, it keeps it.
#
# *Proof.* Drawing $y$ leaves $\theta$ alone and gives $y$ its conditional law, so it preserves the left side of (1). The step of $P_y$ leaves $y$ alone and preserves the conditional law of $\theta$, so it preserves the right side. $\square$
#
# So a posterior sampler, fed its own predictions, must return the prior, which we know. Under ours $\mathbb{E}[m^2] = 4$.


# %%
def geweke_chain(step_given, n, rng):
    theta, draws = draw_prior(rng), []
    for _ in range(n):
        y = draw_data(theta, rng)
        theta = step_given(y)(theta, rng)
        draws.append(theta)
    return np.array(draws)


def wrong_prior(y):
    return gibbs(y, prior_precision=1 / 2)


few = np.array([2.1, 3.9, 2.7])
run_past_rhat(wrong_prior(few), starts, n=2000)

rng = np.random.default_rng(5)
good, bad = (geweke_chain(step_given, 30_000, rng)[:, 0] for step_given in (gibbs, wrong_prior))
for ax, m, title in zip(plots.panels(2, sharey=True), [good, bad], ["right", "wrong prior"], strict=True):
    plots.histogram(m, stats.norm(0, 2), ax=ax, limits=(-7, 7)).set(xlabel="mean $m$", title=title)
mc.verify.agree_mean(good**2, 4, label="right, E[m^2]")
print(f"wrong prior, E[m^2]: {np.mean(bad**2):.2f} ± {mc.diagnostics.mcse(bad**2):.2f}")

# %% [markdown]
# The black curve is the prior. The buggy sampler returns a narrower one, with variance 2: it shows us the prior that it really uses. An error that was slight for any one data set has been fed back until it is plain.
#
# One long chain needs an estimated error bar, and with much data it crawls, since $\theta$ and $y$ pin each other down. But we can draw from (1) exactly, so the library runs the invariance test on the pair $(\theta, y)$, and its guarantee carries over.

# %%
verdict = mc.verify.geweke(draw_prior, draw_data, wrong_prior, rng=6)
assert not verdict.passed
print(verdict)

verdict = mc.verify.geweke(draw_prior, draw_data, gibbs, rng=6, effort=0.5)
assert verdict.passed
print(verdict)

# %% [markdown]
# ## Simulation-based calibration
#
# The step is now right. But an analysis is more than its step: it prepares the data, picks a start, discards a burn-in and transforms the draws. Simulation-based calibration (Cook, Gelman and Rubin, 2006; Talts, Betancourt, Simpson, Vehtari and Gelman, 2018) tests all of it, by making precise the idea that the truth should look like one of the draws.
#
# > **Theorem (uniform ranks).** Draw $\theta$ from the prior, $y$ from the model, and then $\theta_1, \dots, \theta_n$ independently from $\pi(\cdot \mid y)$. Let $f(\theta, y)$ be any quantity with a continuous posterior law. Then its **rank**, the number of $i$ with $f(\theta_i, y) < f(\theta, y)$, is uniform on $0, 1, \dots, n$.
#
# *Proof.* By (1), given $y$ the $n + 1$ values $\theta, \theta_1, \dots, \theta_n$ are independent with one law. There are no ties, so every ordering is equally likely, and $\theta$ is equally likely to be in each place. This holds for every $y$, and so it holds on average. $\square$
#
# So we repeat the whole analysis on many simulated data sets, and make a histogram of the ranks. Its shape says what is wrong. To learn the shapes, take a normal posterior, and a sampler whose draws are shifted and stretched by known amounts, in posterior standard deviations. Before you move the sliders: if the draws are too narrow, where will the truth tend to rank? And if they are too high?


# %%
def rank_histogram(ranks, ax, title=None):
    ax.hist(ranks, bins=10, range=(0, 1), density=True, rwidth=0.92)
    band = np.array(stats.binom.interval(0.99, len(ranks), 0.1)) * 10 / len(ranks)
    ax.axhspan(*band, color="k", alpha=0.15, linewidth=0)
    ax.set(xlabel="rank, scaled to (0, 1)", ylabel="density", title=title)


def shapes(shift, stretch):
    rng, x = np.random.default_rng(7), np.linspace(-5, 5, 200)
    truths, draws = rng.normal(size=(1000, 1)), shift + stretch * rng.normal(size=(1000, 19))
    left, right = plots.panels(2)
    left.plot(x, stats.norm.pdf(x), "k", label="posterior")
    left.fill_between(x, stats.norm.pdf(x, shift, stretch), alpha=0.6, label="sampler")
    left.set(xlabel=r"$\theta$", ylabel="density", ylim=(0, 0.85))
    left.legend(loc="upper left")
    rank_histogram(((draws < truths).sum(axis=1) + 0.5) / 20, right)
    right.set_ylim(0, 5)


explore(shapes, shift=[-0.5, 0, 0.5], stretch=[0.5, 0.75, 1, 1.5, 2], start={"shift": 0, "stretch": 0.5})

# %% [markdown]
# For a right sampler, each bar lies in the gray band with probability 0.99. Draws that are too narrow often miss the truth on one side or the other, and give a U. Draws that are too wide give a hump. Draws that are too high leave the truth below them, and the ranks pile up on the left.
#
# Now a bug that no test of the step can find. It is common advice to standardize the data, run the sampler, and transform the draws back. Here that is done with our right Gibbs step.


# %%
def analysis(y, rng, standardize=True, n=20):
    center, scale = (y.mean(), y.std()) if standardize else (0, 1)
    step, theta, draws = gibbs((y - center) / scale), np.array([0.0, 1.0]), []
    for _ in range(5 + n):
        theta = step(theta, rng)
        draws.append([center + scale * theta[0], theta[1] / scale**2])
    return np.array(draws[5:])


rng = np.random.default_rng(8)
print(f"R-hat = {mc.diagnostics.rhat([analysis(few, rng, n=2000) for _ in range(4)]).max():.3f}")

wrong = mc.verify.calibration(draw_prior, draw_data, analysis, rng=9, effort=0.5)
right = mc.verify.calibration(draw_prior, draw_data, lambda y, rng: analysis(y, rng, False), rng=9, effort=0.5)
assert right.passed
assert not wrong.passed
print(wrong, right, sep="\n")

for ax, verdict, title in zip(plots.panels(2, sharey=True), [wrong, right], ["standardized", "as given"], strict=True):
    rank_histogram(verdict.ranks[:, 1], ax, rf"true $\lambda$, data {title}")

# %% [markdown]
# With standardized data, the true precision lies below nearly all the draws far too often. The data were rescaled and the prior was not, so the prior now says that $1/\lambda$ is about the variance of these three numbers. That is a different model, and three numbers usually understate the spread. With the data as given, the ranks are flat.
#
# The theorem asks for independent draws, and a chain's are not. A short stretch of a slow chain covers only part of the posterior, so even a right sampler gives a U. The usual remedy is to thin until the draws are nearly independent. The library instead runs the analysis *twice* on each data set. Given the data and one run, the truth and a draw from the other run are both posterior draws, so their ranks in that run have the same law, whatever the autocorrelation. Here is a right but slow chain for one observation $y \sim N(\theta, 1)$ with a standard normal prior, where the posterior is $N(y/2, 1/2)$.


# %%
def slow_but_right(y, rng, rho=0.95):
    z = [rng.normal()]
    for noise in rng.normal(size=19):
        z.append(rho * z[-1] + (1 - rho**2) ** 0.5 * noise)
    return y / 2 + np.array(z) / 2**0.5


model = lambda rng: rng.normal(), lambda theta, rng: rng.normal(theta)
verdict = mc.verify.calibration(*model, slow_but_right, rng=10)
assert verdict.passed
print(verdict)

left, right = plots.panels(2, sharey=True)
rank_histogram(verdict.ranks[:, 0], left, "the truth")
rank_histogram(verdict.control_ranks[:, 0], right, "a draw from a second run")

# %% [markdown]
# Judged against the band, the left panel would convict an innocent sampler. The control has the same U, and the test compares the two. Again a right sampler fails less than once in 10,000 runs.
#
# Calibration has a blind spot of its own. A "sampler" that ignores the data and draws from the prior gives the parameters perfectly uniform ranks. So rank a quantity that involves the data too, by passing the log likelihood as `statistic=`.
#
# ## The kernel Stein discrepancy
#
# Suppose that you have only the draws and $\log \tilde\pi$: no exact sampler, and no model to simulate. There is still something to check. The **score** $s(x) = (\log \tilde\pi)'(x) = \pi'(x) / \pi(x)$ does not involve the normalizing constant.
#
# > **Theorem (Stein's identity).** Let the density $\pi$ be positive on the whole line. Let $\pi$ and $f$ be continuously differentiable, with $f \pi \to 0$ at $\pm\infty$ and $(f\pi)'$ integrable. Then $\mathbb{E}_\pi[s(X) f(X) + f'(X)] = 0$.
#
# *Proof.* The expectation is $\int (\pi' f + \pi f')\, dx = \int (f \pi)'\, dx = 0$. $\square$
#
# Every $f$ gives a mean whose exact value we know. Try it on the double well $\log \tilde\pi(x) = x^2/2 - x^4/4$, with a random walk that takes longer steps when it is farther out and forgets that this makes its proposal asymmetric. For $f$ we take a bump centered at $t$, and slide it along.


# %%
def log_well(x):
    return x**2 / 2 - x**4 / 4


def bold_walk(x, rng, corrected=False):
    forward = 0.3 + abs(x)
    y = x + forward * rng.normal()
    back = 0.3 + abs(y)
    log_q_ratio = np.log(forward / back) + (y - x) ** 2 * (forward**-2 - back**-2) / 2
    return y if -rng.exponential() < log_well(y) - log_well(x) + corrected * log_q_ratio else x


bad = run_past_rhat(bold_walk, starts=[-3.0, -1.0, 1.0, 3.0])
good = run_past_rhat(lambda x, rng: bold_walk(x, rng, True), starts=[-3.0, -1.0, 1.0, 3.0])

left, right = plots.panels(2)
plots.histogram(bad, log_well, ax=left).set_title("without the Hastings factor")
t = np.linspace(-2.5, 2.5, 41)
for draws, label in [(bad, "without"), (good, "with")]:
    x = draws[..., None]
    f = np.exp(-2 * (x - t) ** 2)
    terms = (x - x**3) * f - 4 * (x - t) * f  # s f + f'
    mean, error = terms.mean(axis=(0, 1)), mc.diagnostics.mcse(terms)
    right.fill_between(t, mean - 2 * error, mean + 2 * error, alpha=0.6, label=label)
plots.exact_line(0, ax=right)
right.set(xlabel="center $t$ of the bump", ylabel="mean of $s f + f'$")
right.legend();

# %% [markdown]
# The left panel uses a luxury of one dimension, the density normalized by quadrature, and shows that the buggy chain spends too long near 0. The right panel finds the fault from the score alone. Its bands are two standard errors each way, and the buggy chain's lies far from zero on both sides. Integrating by parts, if the draws have the density $\nu$, the curve is a local average of $\nu\,(s - s_\nu)$, where $s_\nu$ is their own score. It is positive where $\log \pi$ rises faster than $\log \nu$ does.
#
# The corrected chain's band stays close to zero, but it too slips off in places, as some of 41 intervals are apt to. We want one test that tries all the bumps at once. Write $k(t, x)$ for the bump centered at $t$. This function is called a kernel (no relation to a chain's). It must be symmetric and *positive definite*, which means that no sum $\sum_{i,j} a_i a_j k(t_i, t_j)$ is negative. Let $f$ range over the combinations $\sum_i a_i k(t_i, \cdot)$ for which that sum is at most 1. The supremum of the mean of $s f + f'$ is the **kernel Stein discrepancy**. By the Cauchy-Schwarz inequality its square has a closed form, $\mathbb{E}[k_\pi(X, X')]$ for two independent draws from $\nu$, where
#
# $$k_\pi(x, x') = s(x)\, s(x')\, k + s(x)\, \frac{\partial k}{\partial x'} + s(x')\, \frac{\partial k}{\partial x} + \frac{\partial^2 k}{\partial x\, \partial x'}.$$
#
# For a suitable kernel, and under mild conditions on the two densities, it is zero only if $\nu = \pi$ (Liu, Lee and Jordan, 2016; Chwialkowski, Strathmann and Gretton, 2016). In $d$ dimensions, add up one such term for each coordinate. The library follows Gorham and Mackey (2017) in taking $k = (1 + (x - x')^2)^{-1/2}$, in units of the draws' standard deviation, and averages $k_\pi$ over pairs of draws.
#
# Draws that are close in time are not independent, so it cuts the run into 50 blocks and pairs only draws from blocks that are not adjacent. To see how large the average could be by chance, it gives each block a random sign, many times over. This p-value is approximate, and the test refuses a run worth fewer than 400 independent draws. It also refuses a density with an edge, where the integration by parts may leave a term over.

# %%
wrong, right = (mc.verify.stein(draws, log_well, rng=11) for draws in (bad, good))
assert right.passed
assert not wrong.passed
print(wrong, right, sep="\n")

# %% [markdown]
# ## What a pass does not prove
#
# Here is a right sampler on a target with two far-apart modes. Its chain starts in one of them. Will the Stein test notice that half the mass is missing?


# %%
def log_two_modes(x):
    return np.logaddexp(-((x + 7) ** 2) / 2, -((x - 7) ** 2) / 2)


kernel = mc.metropolis_hastings(log_two_modes, mc.proposals.gaussian(scale=1.5))
draws = mc.sample(kernel, 8000, starts=[-7.0, 7.0], rng=12).draws

verdict = mc.verify.stein(draws[0], log_two_modes, rng=13, effort=0.5)
assert verdict.passed
print(verdict)
print(f"with a second chain, started at 7: R-hat = {mc.diagnostics.rhat(draws):.1f}")
plots.histogram(draws[0], log_two_modes, limits=(-12, 12));

# %% [markdown]
# It does not. The histogram is twice too high on the left and empty on the right, but the score is blind to a constant factor, and wherever there are draws it is just what it should be. The invariance test has no complaint to make either, since the step *is* right. What sees the trouble is $\hat R$, given scattered starts. Tests ask whether the chain has the right stationary law, and diagnostics ask whether this run has reached it. You need both.
#
# A statistical test also misses an error that is small enough, and four times the work only halves the size that it can see. So test where a bug would do the most damage: with large steps, few observations and lopsided targets, and with no parameter equal to 0 or 1. Had our prior's standard deviation been 1, confusing it with the variance would have changed nothing. And test the test: plant a bug, and make sure that it is caught. The manual's page "What the tests catch" does that for dozens of wrong samplers, and lists those that get away.
#
# ## What to remember
#
# $\hat R$ cannot see a bug that all the chains share. Choose a test by what you have.
#
# | You have | Test | What must hold | It cannot see |
# |---|---|---|---|
# | A small discrete case | Exact matrix | $\pi P = \pi$ | Bugs that need a larger case |
# | A target with exact draws | `verify.invariance` | As many chains enter a set as leave it | Slow mixing, reducibility |
# | The step and its log density | `verify.sampler` | A tour ends with the law that it began with | A wrong density, unseen modes |
# | A model to simulate | Fake data | The truth looks like a draw | All but gross errors |
# | That, and the step | `verify.geweke` | The joint law is preserved | Bugs outside the step |
# | That, and many runs | `verify.calibration` | The truth ranks like a draw | Errors that cancel over data sets |
# | Draws and a smooth density | `verify.stein` | $s f + f'$ has mean 0 | Missing modes |
#
# A failure is strong evidence of a fault. A pass says only that no fault of a certain kind and size was found.
#
# [Lecture 19](19_tempering.ipynb) builds samplers that can cross between far-apart modes. After [lecture 20](20_gradients.ipynb), [exercise set 12](../exercises/12_find_the_bug.ipynb) hands you plausible samplers to convict and repair.
