# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 0. Start here
#
# You have a formula for a probability density, and you want its mean. In one dimension you could integrate numerically. In a hundred, a grid with only ten points to a side has $10^{100}$ points, and you usually do not even know the constant that makes the formula integrate to one. That is the ordinary state of affairs in Bayesian statistics and in statistical physics.
#
# **Markov chain Monte Carlo** (MCMC) gets around both difficulties. It sends a random walker through the space, under a rule that makes the walker spend time in each region in proportion to that region's probability. An average along the walk then estimates the mean. The rule needs only *ratios* of the density, so the unknown constant never comes up.
#
# This course explains why that works, how to design the walk, and how to tell when it has failed, which it can do without any sign of trouble. It assumes a first course in probability (through the central limit theorem and Bayes's rule for densities), linear algebra through eigenvalues, calculus of several variables (Jacobians and Hessians), and basic NumPy. By the end of this short lecture you will have run a sampler, tuned it with a slider, and had an answer of your own checked.
#
# In JupyterLab, press **Shift+Enter** to run a cell and move to the next, or choose **Run ▸ Run All Cells**. The notebook is your own copy, so change whatever you like.

# %%
import numpy as np

import mcmclib as mc
from mcmclib import plots
from mcmclib.classroom import animate, check, explore, show_source

plots.use_style()

# %% [markdown]
# ## A first sampler
#
# Here is a density with no name, for which NumPy has no generator:
#
# $$\pi(x) \;\propto\; \tilde\pi(x) = e^{-x^2/2}\,\bigl(1 + 0.9 \sin 2x\bigr).$$
#
# The law that we want to sample is called the **target**. We always hand it to the computer as a logarithm, because densities in many dimensions are too small for floating-point numbers.

# %%
def log_density(x):
    return -x**2 / 2 + np.log(1 + 0.9 * np.sin(2 * x))


# %% [markdown]
# The rule for the walk is due to Metropolis, the Rosenbluths and the Tellers (1953). From the current point $x$, propose a random point $y$ nearby. If the density is higher at $y$, go there. If it is lower, go there with probability $\tilde\pi(y)/\tilde\pi(x)$, and otherwise stay where you are. Either way, write down your position. One uniform random number $U$ between 0 and 1 settles both cases: move if $U < \tilde\pi(y)/\tilde\pi(x)$. With that test written in logs, it all takes ten lines.

# %%
def metropolis(log_density, n, x, scale, rng):
    draws, proposals = np.empty(n), np.empty(n)
    for t in range(n):
        y = x + scale * rng.standard_normal()
        log_ratio = log_density(y) - log_density(x)
        if np.log(rng.random()) < log_ratio:
            x = y
        draws[t] = x  # moved or not
        proposals[t] = y  # kept only for the pictures
    return draws, proposals


draws, proposals = metropolis(log_density, 50_000, x=0.0, scale=2.0, rng=np.random.default_rng(1))

# %% [markdown]
# Watch its first steps. Press play, or drag the slider to go one step at a time.

# %%
def draw_step(t):
    x, y, accepted = draws[t - 1], proposals[t], draws[t] == proposals[t]
    ax = plots.density(log_density, limits=(-6, 6))
    ax.plot(draws[:t], np.full(t, -0.03), "|", color="C0", markersize=10)
    ax.plot(x, 0, "o", color="C0", markersize=10, label="current point, $x$")
    ax.plot(y, 0, "o" if accepted else "X", color="C1", markersize=10, label="proposal, $y$")
    ratio = np.exp(log_density(y) - log_density(x))
    ax.set(ylim=(-0.06, 0.7), title=f"ratio {ratio:.2f}: {'accepted' if accepted else 'rejected'}")
    ax.legend(loc="upper left")


animate(draw_step, range(1, 31), fps=1.5)

# %% [markdown]
# A proposal with a ratio above 1 is always accepted, and one far out in a tail almost never is. The ticks under the curve are the positions so far, and they gather where the curve is high. Now look at a longer stretch of the walk, and at all 50,000 positions together.

# %%
left, right = plots.panels(2)
plots.trace(draws[:500], ax=left)
plots.histogram(draws, log_density, ax=right);

# %% [markdown]
# The left panel is a **trace plot**. Its short flat pieces are rejections, so successive draws are certainly not independent. Yet the histogram on the right follows the target, the black curve, over the large hill and the small one alike. Throughout the course, simulations are in color and whatever is exact is black.
#
# ## Always against an exact answer
#
# A histogram that looks right is weak evidence, since a wrong sampler often looks nearly right. So we try every method on a problem whose answer is known before trusting it on one whose answer is not. This target was chosen to have a mean in closed form. With $Z$ standard normal, $\mathbb{E}[\sin 2Z] = 0$ by symmetry, and integration by parts gives $\mathbb{E}[Z \sin 2Z] = 2\,\mathbb{E}[\cos 2Z] = 2e^{-2}$. Hence
#
# $$\mathbb{E}_\pi[X] = \frac{\mathbb{E}[Z\,(1 + 0.9 \sin 2Z)]}{\mathbb{E}[1 + 0.9 \sin 2Z]} = 1.8\,e^{-2}.$$

# %%
exact_mean = 1.8 * np.exp(-2)
mc.verify.agree_mean(draws, exact_mean, label="mean")

# %% [markdown]
# The number after $\pm$ is the **Monte Carlo standard error**, the typical distance between such an estimate and the truth. It allows for the dependence between draws. The line above is also a test: it raises an error if the estimate is more than four standard errors from the exact value. You will see such lines in every lecture.
#
# ## Sliders
#
# The sampler has one setting, `scale`, the typical size of a proposed step. Small steps are nearly always accepted, which sounds like a good thing. **Predict** before you move the slider: which scale gives the best histogram from 2,000 steps, and roughly what share of its proposals will be accepted?

# %%
def draw_run(scale):
    draws, proposals = metropolis(log_density, 2000, 0.0, scale, np.random.default_rng(1))
    left, right = plots.panels(2)
    plots.trace(draws, ax=left)
    left.set(ylim=(-4, 4), title=f"{np.mean(draws == proposals):.0%} of proposals accepted")
    plots.histogram(draws, log_density, ax=right, bins=40, limits=(-4, 4))
    right.set(ylim=(0, 1.2))


explore(draw_run, scale=[0.03, 0.1, 0.3, 1, 3, 10, 30, 100], start={"scale": 0.1})

# %% [markdown]
# At 0.03 and 0.1 nearly every proposal is accepted, but the walker shuffles along so slowly that these runs never find the hill on the left. At 30 and 100 nearly every proposal lands where the density is negligible, and the walker stands still for long stretches. The best pictures come from scales of 1 to 3, where a large share of the proposals is thrown away. All eight samplers are *correct*, in that each would get the histogram right in the end. They differ enormously in how long that takes.
#
# ## The library
#
# Each lecture writes its algorithm by hand first, and then turns to `mcmclib`, which adds several chains, checks on your input, and error bars. A **kernel** is one step of a chain, and `sample` repeats it.

# %%
kernel = mc.metropolis_hastings(log_density, mc.proposals.gaussian(scale=2.0))
trace = mc.sample(kernel, 10_000, x0=0.0, chains=4, rng=1)
mc.verify.agree_mean(trace.draws, exact_mean, label="mean")
trace.summary().round(2)

# %% [markdown]
# After the mean, standard deviation and quantiles come the standard error (`mcse`), the number of independent draws that these 40,000 dependent ones are worth (`ess`), and a comparison of the four chains (`r_hat`), which is near 1 when they agree. The library hides nothing. This is the code that just ran, and you can match it with the ten lines above. Here `log_p` is the log density at $x$, and `metropolis(log_r)` is the chance of moving: the ratio, capped at 1. The other two names, `log_q_ratio` and `barker`, play no part until lecture 5.

# %%
show_source(kernel)

# %% [markdown]
# With a plain Python target, like ours, this code runs in the interpreter, where you can print and debug. With one of the built-in targets, or a function decorated with `numba.njit`, the very same lines are compiled to machine code by the package Numba, and give the same draws much sooner.
#
# ## Checks
#
# In the exercises you write the samplers yourself, and `check` tells you how you did. It judges what your code does, so any correct method passes, and when something is wrong it names the likely mistake.
#
# Try it. The Laplace law has density $\tfrac12 e^{-|x|}$. Replace the `...` below with its log density, and run the cell. Then get it wrong on purpose, by returning the density itself, and read the hint.

# %%
def laplace_log_density(x):
    return ...


check("start.1", laplace_log_density);

# %% [markdown]
# ## Notation
#
# This table is for looking things up later. Each idea is explained when we first need it.
#
# | Symbol | Meaning |
# |---|---|
# | $\pi$, $\tilde\pi$ | the target, and the target without its normalizing constant |
# | $x$, $y$ | the current state, and a proposed one |
# | $X_0, X_1, X_2, \dots$ | the chain |
# | $n$, $d$ | the number of steps or draws, and the dimension |
# | $P(x, y)$ | the probability of stepping from $x$ to $y$ |
# | $p_n = p_0 P^n$ | the law of $X_n$, a row vector |
# | $Q(x, y)$, $q(y \mid x)$ | the probability, or density, of proposing $y$ from $x$ |
# | $r$, $A(x, y)$ | the Hastings ratio, and the probability of accepting |
# | $\mu = \mathbb{E}_\pi[f]$, $\hat\mu_n$ | the mean that we want, and its estimate from $n$ draws |
# | $\sigma_f^2$ | the asymptotic variance: $\operatorname{Var}(\hat\mu_n) \approx \sigma_f^2 / n$ |
# | $\rho_k$, $\tau$ | the autocorrelation at lag $k$, and the autocorrelation time |
# | $N(m, s^2)$ | the normal law with mean $m$ and variance $s^2$ |
# | $\phi$, $\Phi$ | the standard normal density and distribution function |
# | Gamma$(a, b)$ | the Gamma law with shape $a$ and *rate* $b$ |
# | $\mathbf{1}\{\cdot\}$ | 1 if the statement in the braces is true, and 0 if not |
#
# We say **law** for a probability distribution. Logarithms are natural, and in the area of a circle or the constant of a normal density $\pi$ is still $3.14\ldots$ In code, everything random takes an argument `rng`, a seed or a NumPy generator, so that a run can be repeated exactly.
#
# ## Contents
#
# | Lecture | Exercises that follow it |
# |---|---|
# | **Part I. Independent draws** | |
# | [1. Inversion and transformation](01_inversion.ipynb) | |
# | [2. Rejection](02_rejection.ipynb) | |
# | [3. Importance sampling](03_importance_sampling.ipynb) | [Set 1. Independent draws](../exercises/01_independent_draws.ipynb) |
# | **Part II. Markov chains and Metropolis-Hastings** | |
# | [4. Markov chains](04_markov_chains.ipynb) | [Set 2. The metro walk](../exercises/02_metro_walk.ipynb) |
# | [5. Metropolis-Hastings](05_metropolis_hastings.ipynb) | [Set 3. Barker vs Metropolis-Hastings](../exercises/03_barker_vs_metropolis.ipynb) |
# | [6. Random walk Metropolis](06_random_walk_metropolis.ipynb) | |
# | [7. Other proposals, and combining them](07_other_proposals.ipynb) | [Set 4. Orion stars](../exercises/04_orion_stars.ipynb) |
# | **Part III. Trusting the output** | |
# | [8. Burn-in and convergence](08_convergence.ipynb) | |
# | [9. Error bars and thinning](09_error_bars.ipynb) | [Set 5. Error bars](../exercises/05_error_bars.ipynb) |
# | **Part IV. Statistical physics** | |
# | [10. Hard disks](10_hard_disks.ipynb) | [Set 6. Hard disks](../exercises/06_hard_disks.ipynb) |
# | [11. The Ising model](11_ising.ipynb) | [Set 7. The Ising model](../exercises/07_ising.ipynb) |
# | **Part V. Gibbs sampling** | |
# | [12. The Gibbs sampler](12_gibbs.ipynb) | |
# | [13. When Gibbs struggles](13_when_gibbs_struggles.ipynb) | [Set 8. Gibbs](../exercises/08_gibbs.ipynb) |
# | [14. Probit regression](14_probit.ipynb) | [Set 9. Probit](../exercises/09_probit.ipynb) |
# | [15. Mixtures and label switching](15_mixtures.ipynb) | [Set 10. Label switching](../exercises/10_label_switching.ipynb) |
# | [16. Slice sampling](16_slice_sampling.ipynb) | |
# | [17. Polytopes and hit-and-run](17_polytopes.ipynb) | [Set 11. Slices and polytopes](../exercises/11_slices_and_polytopes.ipynb) |
# | **Part VI. Beyond** | |
# | [18. Testing a sampler](18_testing.ipynb) | |
# | [19. Adaptation and tempering](19_tempering.ipynb) | |
# | [20. Using gradients](20_gradients.ipynb) | [Set 12. Find the bug](../exercises/12_find_the_bug.ipynb) |
#
# Read them in order if you can. The shortest route to a working sampler is lectures 4, 5 and 6, and then 8 and 9 to judge its output. [Lecture 1](01_inversion.ipynb) begins with the numbers that everything else is made from.
