# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 15. Mixtures and label switching
#
# Astronomers have measured how fast 82 galaxies in one patch of sky are receding from us. Speed grows with distance, so if the galaxies lie in clusters with voids between them, the speeds should come in clumps. Where are the clumps, and which galaxies belong together? Nobody has told us which galaxy is in which.
#
# By the end of this lecture you will be able to derive and run a Gibbs sampler for such a model, and to choose priors that keep it out of trouble. You will also see a correct sampler report that all the clumps are in the same place, and learn what to report instead.

# %%
import numpy as np
from scipy import stats
from scipy.special import softmax

import mcmclib as mc
from mcmclib import plots
from mcmclib.classroom import animate, explore, show_source

plots.use_style()

galaxies = mc.datasets.galaxies()["velocity"].to_numpy() / 1000
SPEED = "speed (1,000 km/s)"

# %% [markdown]
# ## Allocations
#
# A **mixture** of $k$ components from a family $f(y \mid \theta)$ has the density
#
# $$p(y \mid \alpha, \theta) = \sum_{j=1}^k \alpha_j\, f(y \mid \theta_j), \tag{1}$$
#
# where the **weights** $\alpha_j$ are positive and sum to 1. In this lecture $y_1, \dots, y_N$ are the data. Their likelihood is a product of $N$ such sums. It is easy to evaluate, but multiplied out it has $k^N$ terms, and no full conditional is a law that we know.
#
# The way out is that of [lecture 14](14_probit.ipynb): add the variables that we wish we had seen. To simulate from (1) you would first pick a component, $z_i = j$ with probability $\alpha_j$, and then draw $y_i$ from it. Call $z_i$ the **allocation** of observation $i$, and make it part of the state. The target becomes
#
# $$\tilde\pi(\alpha, \theta, z) = p(\alpha) \prod_{j=1}^k p(\theta_j) \prod_{i=1}^N \alpha_{z_i} f(y_i \mid \theta_{z_i}). \tag{2}$$
#
# Summing over each $z_i$ brings back (1), so if we sample (2) and ignore $z$, we have the posterior that we wanted. And (2) has no sums in it. For the weights we take the **Dirichlet** prior, $p(\alpha) \propto \prod_j \alpha_j^{c - 1}$, which is uniform when $c = 1$ and is a Beta law when $k = 2$.
#
# > **Theorem (conditionals of a mixture).** Let $n_j$ be the number of observations with $z_i = j$. Under (2), given the parameters, the allocations are independent, with $\Pr(z_i = j) \propto \alpha_j f(y_i \mid \theta_j)$. Given the allocations, $\alpha, \theta_1, \dots, \theta_k$ are independent; $\alpha$ is Dirichlet$(c + n_1, \dots, c + n_k)$, and $\theta_j$ has the posterior that it would have if group $j$ were the only data.
#
# *Proof.* As a function of $z$, (2) is a product with one factor for each $z_i$. As a function of the parameters, collect the observations by group:
#
# $$\tilde\pi \propto \prod_j \alpha_j^{c + n_j - 1} \times \prod_j \Big[\, p(\theta_j) \prod_{i:\, z_i = j} f(y_i \mid \theta_j) \Big].$$
#
# The first product is a Dirichlet density, and each bracket is a prior times the likelihood of one group. $\square$
#
# So a Gibbs sweep sorts the data into groups at random, and then solves $k$ problems that have no mixture in them (Diebolt and Robert, 1994). With a conjugate prior, each of those is a single draw.
#
# ## Boys and girls in Saxony
#
# Nineteenth-century records give the number of boys in 6,115 Saxon families with twelve children. If every birth were a toss of the same coin, the counts would be binomial. Suppose instead that there are two kinds of family, with chances $\theta_1$ and $\theta_2$ of a boy. Give each a Beta$(a, b)$ prior. If the families in group $j$ have $s_j$ boys and $t_j$ girls in all, the bracket is $\theta_j^{a + s_j - 1} (1 - \theta_j)^{b + t_j - 1}$, so $\theta_j$ is Beta$(a + s_j,\ b + t_j)$.
#
# The data come as a frequency table. The 1,343 families with six boys all have the same allocation probabilities, and we only need to know how many go to each component. That is one multinomial draw.

# %%
saxony = mc.datasets.saxony()
boys, families = saxony["boys"].to_numpy(), saxony["families"].to_numpy()
girls = 12 - boys


def sweep(x, rng, a=1, b=1, c=1):
    alpha, theta = x
    log_terms = np.log(alpha) + np.outer(boys, np.log(theta)) + np.outer(girls, np.log1p(-theta))
    groups = rng.multinomial(families, softmax(log_terms, axis=1))  # shape (13, k)
    alpha = rng.dirichlet(c + groups.sum(axis=0))
    theta = rng.beta(a + boys @ groups, b + girls @ groups)
    return np.array([alpha, theta])


by_hand = mc.sample(sweep, 10_000, x0=[[0.5, 0.5], [0.4, 0.6]], rng=1).draws[0]

left, right = plots.panels(2)
alpha, theta = by_hand[:, 0, None], by_hand[:, 1, None]
fitted = (alpha * stats.binom.pmf(boys[:, None], 12, theta)).sum(axis=2).mean(axis=0)
one_coin = stats.binom.pmf(boys, 12, boys @ families / (12 * 6115))
left.plot(boys, families / (6115 * one_coin), "o-", color="gray", label="one binomial")
left.plot(boys, families / (6115 * fitted), "o-", color="C2", label="mixture of two")
left.set(xlabel="boys", ylabel="families seen / expected")
left.legend()
plots.trace(by_hand[:, 1].T, ax=right).set_ylabel(r"$\theta_1$ and $\theta_2$");

# %% [markdown]
# On the left, one binomial expects far too few lopsided families: there are three times as many with twelve boys, or twelve girls, as it allows. The mixture removes most of that excess. On the right, the chain wanders slowly. Twelve births say little about which kind a family is, so the allocations mostly echo the current parameters, and 6,115 echoes then pin the parameters near where they were. This is the slow zigzag of [lecture 13](13_when_gibbs_struggles.ipynb). With so few slow swings, this run is too short to tell us the parameters.
#
# The library's compiled sampler can afford a longer run. With three free parameters we can check it by summing the posterior over a grid that has $\theta_1 < \theta_2$. We sort each draw in the same way, for a reason that will fill the second half of this lecture.

# %%
model = mc.models.BinomialMixture(boys, trials=12, k=2, frequencies=families)
trace = mc.sample(model.gibbs(), 3000, thin=20, burn_in=2000, chains=4, rng=2)
ordered = model.order(trace, by="probabilities")

w, low, high = np.meshgrid(np.linspace(0.005, 0.995, 80), np.linspace(0.3, 0.52, 80), np.linspace(0.525, 0.85, 80))
grid = {"weights": np.stack([w, 1 - w], axis=-1), "probabilities": np.stack([low, high], axis=-1)}
posterior = softmax(model.log_posterior(grid))

mc.verify.agree_mean(ordered["weights"][..., 0], np.sum(posterior * w), label="alpha_1")
exact = [np.sum(posterior * low), np.sum(posterior * high)]
mc.verify.agree_mean(ordered["probabilities"], exact, label=["theta_1", "theta_2"])

# %% [markdown]
# The sampler is right. Whether the model is right is another matter: a chance that varies smoothly from family to family would also give too many lopsided ones. A mixture that fits is no proof that its components exist.
#
# ## Gaussian mixtures
#
# Now let component $j$ be normal, with mean $\mu_j$ and **precision** $A_j = 1 / \sigma_j^2$. We take independent priors,
#
# $$\mu_j \sim N(\mu_0, \tau^2), \qquad A_j \sim \operatorname{Gamma}(\text{shape } \beta,\ \text{rate } \beta \sigma_0^2).$$
#
# Here $\tau$ is a standard deviation, not an autocorrelation time. The prior mean of $A_j$ is $1 / \sigma_0^2$, so $\sigma_0$ is a guess at a component's width. By the theorem,
#
# $$\Pr(z_i = j \mid \cdots) \propto \alpha_j \sqrt{A_j}\, \exp\!\big(-A_j (y_i - \mu_j)^2 / 2\big). \tag{3}$$
#
# Do not drop $\sqrt{A_j}$ as a normalizing constant. It differs between the components, and it is the price that a wide one pays for covering more ground. Without it the widest component takes more than its share of the data, and the sampler converges without complaint to the wrong law.
#
# Write $S_j$ for the sum of the observations in group $j$, and $SS_j$ for the sum of their squared distances from $\mu_j$. The bracket for that group is
#
# $$A_j^{\beta - 1} e^{-\beta \sigma_0^2 A_j} \times e^{-(\mu_j - \mu_0)^2 / (2\tau^2)} \times A_j^{n_j / 2} e^{-A_j SS_j / 2}.$$
#
# Collect the powers of $A_j$ for one conditional, and complete the square in $\mu_j$ for the other:
#
# $$\begin{aligned} A_j \mid \cdots &\sim \operatorname{Gamma}\big(\beta + n_j / 2,\ \ \beta \sigma_0^2 + SS_j / 2\big), \\ \mu_j \mid \cdots &\sim N\big(v_j\, (\mu_0 / \tau^2 + A_j S_j),\ \ v_j\big), \qquad 1 / v_j = 1 / \tau^2 + n_j A_j. \end{aligned} \qquad (4)$$
#
# The first line shows that the prior counts as $2\beta$ observations at distance $\sigma_0$. The library's defaults are $c = 1$ and $\beta = 0.1$; the data's mean and variance for $\mu_0$ and $\tau^2$; and a quarter of the data's standard deviation for $\sigma_0$. Borrowing a scale from the data is a mild cheat, but it gives the same fit in km/s as in miles per hour, which no fixed prior can. The chain starts from the sorted data, cut into $k$ equal groups. The library's binomial, Poisson and Gaussian mixtures all share this step:

# %%
three = mc.models.GaussianMixture(galaxies, k=3)
show_source(three.gibbs())

# %% [markdown]
# The allocations are boiled down to each group's size and sums, and then forgotten. If you want them, `allocations` draws them afresh from (3), given each draw of the parameters.
#
# Watch the first sweeps. The start puts the slowest third of the galaxies in one component, though seven of them lie far below the rest. Will that component shrink onto the seven, or stretch to cover all the stragglers?

# %%
first = mc.sample(three.gibbs(), 120, rng=3)
z = three.allocations(first, rng=4)[0]
speeds, jitter = np.linspace(5, 38, 400), np.random.default_rng(5).uniform(-0.04, -0.01, 82)


def show_sweep(t):
    ax = plots.panels(height=2.8)
    for j in range(3):
        alpha, mu, sd = (first[name][0, t, j] for name in ("weights", "means", "sds"))
        ax.plot(speeds, alpha * stats.norm.pdf(speeds, mu, sd), color=f"C{j}")
        ax.plot(galaxies[z[t] == j], jitter[z[t] == j], "os^"[j], color=f"C{j}", markersize=4)
    ax.set(xlim=(5, 38), ylim=(-0.05, 0.33), xlabel=SPEED, ylabel="weight × density", title=f"sweep {t + 1}")


animate(show_sweep, [*range(10), *range(14, 120, 8)])

# %% [markdown]
# Each curve is a term of (1), and the galaxies below are marked by their allocations. Where curves overlap, a galaxy changes hands from sweep to sweep, and the curves follow their galaxies. In this run the first component stretches, and the other two share the middle. That is only one of the ways to spend three components. We shall see that the posterior prefers another, in which the seven have a component to themselves.
#
# ## The averaged density
#
# Each draw of the parameters gives a whole curve (1). The average of those curves is the density of a new observation given the data, and their spread at each point gives a band. We fit $k = 3$ and $k = 6$ to our galaxies, and to 4,215 more from a survey of the Shapley Supercluster. The smallest of the four problems gets by far the longest run, eight chains of 400,000 sweeps. The last section shows why.

# %%
shapley = mc.datasets.shapley()["velocity"].to_numpy() / 1000


def fit(y, k, n, thin, chains=1):
    model = mc.models.GaussianMixture(y, k)
    return model, mc.sample(model.gibbs(), n, thin=thin, chains=chains, burn_in=1000, rng=6)


fits = {
    ("galaxies", 3): fit(galaxies, 3, 1000, thin=400, chains=8),
    ("galaxies", 6): fit(galaxies, 6, 2000, thin=100),
    ("shapley", 3): fit(shapley, 3, 2000, thin=2),
    ("shapley", 6): fit(shapley, 6, 2000, thin=2),
}

# %%
for ax, (name, k) in zip(plots.panels(2, 2, height=5).flat, fits, strict=True):
    plots.mixture_density(*fits[name, k], ax=ax, limits=(0, 45), bins=45 if name == "galaxies" else 90)
    ax.set(title=f"{name}, $k = {k}$", xlabel=SPEED, ylim=(0, 0.34 if name == "galaxies" else 0.2))
    if (name, k) != ("shapley", 3):
        ax.get_legend().remove()

# %% [markdown]
# For the 82 galaxies the bands are wide. Six components split the central clump in two, while three mostly cannot spare a component for that. The averaged curve is not itself a mixture of $k$ normals, but of thousands.
#
# For the Shapley survey the bands are hardly thicker than the line, and with $k = 3$ they plainly miss the histogram: the main peak is too low and too wide. A band says how well the parameters are known *if the model is right*. It does not say that the model is.
#
# ## Empty components, and an infinite likelihood
#
# Nothing obliges a component to have any observations. When $n_j = 0$, the conditionals (4) are just the prior, and the component roams until it lands near some data.

# %%
six, trace = fits["galaxies", 6]
z = six.allocations(trace, rng=7)
some_empty = ~(z[..., None] == np.arange(6)).any(axis=2).all(axis=2)
print(f"draws with an empty component: {some_empty.mean():.2f} ± {mc.diagnostics.mcse(some_empty):.2f}")
print(f"draws with an sd above a million: {(trace['sds'] > 1e6).any(axis=2).mean():.2f}")

# %% [markdown]
# This has two consequences. First, **the priors must be proper**. However much data you have, some terms of the multiplied-out likelihood leave component $j$ empty. They do not involve $\theta_j$, so under a flat prior their integral is infinite and there is no posterior. Second, the prior's tails survive in the posterior. With $\beta \le 1/2$ the prior mean of $\sigma_j$ is infinite, and so is its posterior mean. Report medians of the widths, never averages.
#
# A component with just one observation is dangerous in another way. Put $\mu_1$ exactly on a galaxy and let $\sigma_1$ shrink. That galaxy's density grows like $1 / \sigma_1$, while a second component looks after all the others.

# %%
two = mc.models.GaussianMixture(galaxies, k=2)
widths = np.geomspace(1e-40, 1, 2000)
spikes = np.array([[[1 / 82, 81 / 82], [galaxies[-1], galaxies.mean()], [sd, galaxies.std()]] for sd in widths])
best = two.log_likelihood(mc.sample(two.gibbs(), 5000, rng=8)).max()

left, right = plots.panels(2, height=2.8)
left.semilogx(widths, two.log_likelihood(spikes))
left.axhline(best, color="C1", label="best of 5,000 draws")
left.set(xlabel=r"$\sigma_1$", ylabel="log likelihood")
left.legend()
right.semilogx(widths[widths > 0.02], two.log_posterior(spikes[widths > 0.02]))
right.set(xlabel=r"$\sigma_1$", ylabel="log posterior");

# %% [markdown]
# Read both panels from right to left, as $\sigma_1$ shrinks. In the first, the likelihood passes that of every sensible fit, and keeps rising. It has no maximum, so the maximum likelihood estimate does not exist. In the second, the prior has stepped in. Its factor $\exp(-\beta \sigma_0^2 / \sigma_1^2)$ falls faster than any power of $1 / \sigma_1$ can grow, and the spike is shut out well before $\sigma_1 = 0.02$. So $\beta \sigma_0^2$ sets a soft floor under the widths. Making it tiny does not make the prior harmless; it lets the spikes back in.
#
# ## Label switching
#
# So far we have not asked where the components are. Here are the three means in the first of the eight chains on the 82 galaxies.

# %%
three, trace = fits["galaxies", 3]

ax = plots.panels()
for j in range(3):
    ax.plot(400 * np.arange(1000), trace["means"][0, :, j], ".", markersize=2.5, label=f"$\\mu_{j + 1}$")
ax.set(xlabel="sweep", ylabel=SPEED, ylim=(5, 42))
ax.legend(ncols=3, loc="upper center", markerscale=4);

# %% [markdown]
# For most of the run one mean sits near 10, one near 21, and the third, that of a wide component, roams above them. Now and then the chain spends a while in the fit that we saw in the animation, with no mean near 10. When it comes back, the bands may have changed color: the components have traded places. This is **label switching**, and it is no fault of the sampler. Renumbering the components only reorders the sum in (1).
#
# > **Theorem (symmetry).** Suppose that the prior is unchanged by every permutation of the components. Then so is the posterior. In particular, all the $\theta_j$ have the same posterior law, $\mathbb{E}[\alpha_j \mid y] = 1/k$, and $\Pr(z_i = j \mid y) = 1/k$, whatever the data.
#
# *Proof.* Permuting the pairs $(\alpha_j, \theta_j)$, and renaming the allocations to match, changes neither the prior nor any factor $\alpha_{z_i} f(y_i \mid \theta_{z_i})$ of (2). So any statement about label $j$ is exactly as probable as the same statement about label $l$. The $k$ weights have equal means and sum to 1, and so do the $k$ indicators of $z_i = j$. $\square$
#
# Every mode with distinct components therefore comes in $k!$ copies: 6 for $k = 3$, and 720 for $k = 6$. Whether a chain travels between them depends on the valleys in between. The slider fits two components to 60 points from two unit normals, whose means are `gap` apart. Predict: as the gap grows, does the chain's estimate of $\mathbb{E}[\mu_1 \mid y]$ get better or worse?

# %%
noise = stats.norm.ppf((np.arange(30) + 0.5) / 30)  # a sample with no accidents


def switching(gap):
    model = mc.models.GaussianMixture(np.r_[noise - gap / 2, noise + gap / 2], k=2)
    means = mc.sample(model.gibbs(), 5000, rng=9)["means"][0]
    left, right = plots.panels(2, sharey=True, width_ratios=[2, 1], height=2.8)
    left.plot(means, ".", markersize=1.5)
    left.set(xlabel="sweep", ylabel=r"$\mu_1$ and $\mu_2$", ylim=(-5, 5))
    right.plot(means.cumsum(axis=0) / np.arange(1, 5001)[:, None])
    right.set(xlabel="sweep", ylabel="running means")
    plots.exact_line(0, ax=right)


explore(switching, gap=[1, 2, 2.5, 3, 3.5, 4, 6], start={"gap": 3})

# %% [markdown]
# Worse. The data are symmetric about 0, so the exact posterior mean of either $\mu_j$ is 0. With a small gap the labels switch often, and both running means approach that correct and useless value. With a large gap the chain stays in one copy of the mode, and reports two sensible numbers *because it has failed to converge*. In between, the answer depends on when you stop.
#
# We can make the chain converge in this respect for free. After each sweep, shuffle the labels (Frühwirth-Schnatter, 2001). As a Metropolis proposal the shuffle is symmetric, and by the theorem it is always accepted.

# %%
shuffling = mc.cycle(three.gibbs(), three.permute_labels())
shuffled = mc.sample(shuffling, 2000, thin=100, burn_in=1000, rng=10)

mc.verify.agree_mean(shuffled["weights"], 1 / 3, label=["alpha_1", "alpha_2", "alpha_3"])
print("means:", ", ".join(f"{mean:.1f}" for mean in shuffled["means"][0].mean(axis=0)))

# %% [markdown]
# Every weight averages a third, and the three means have collapsed onto one value. The sampler is answering exactly what we asked. The trouble is that "component 1" does not refer to anything.
#
# ## Questions that need no labels
#
# The best remedy is to ask only questions whose answers survive a permutation. The density at a point is one; so are the likelihood, the smallest mean and the number of empty components. Such an **invariant** summary is the same in all $k!$ copies of a mode, so it does not matter whether the chain switches.
#
# We also asked which galaxies belong together. "Is galaxy $i$ in component 1?" has the answer $1/k$, but "are galaxies $i$ and $l$ in the same component?" is invariant. Given the parameters, the two allocations are independent, with probabilities $p_{ij}$ from (3). So the **co-clustering** probability is
#
# $$\Pr(z_i = z_l \mid y) = \mathbb{E}\Big[\sum_j p_{ij}\, p_{lj} \;\Big|\; y\Big], \qquad i \ne l.$$

# %%
for ax, k in zip(plots.panels(2, height=3.3), [3, 6], strict=True):
    plots.co_clustering(*fits["galaxies", k], ax=ax)
    ax.set(title=f"$k = {k}$", xlabel=SPEED, ylabel=SPEED)

# %% [markdown]
# Each galaxy has a row and a column, in order of speed, so a dark square on the diagonal is a cluster. Both fits put the seven slowest galaxies together and apart from the rest, and usually keep the three fastest together too. They differ over the middle, which is mostly one cluster for $k = 3$, and two blurred ones for $k = 6$.
#
# ## Putting labels back
#
# Sometimes you do want a table with a row for each component. The usual advice is an **ordering constraint**: renumber each draw so that $\mu_1 < \dots < \mu_k$, as we did in Saxony. A component's weight, mean, width and allocations must all move together. By symmetry this gives exactly the posterior under a prior restricted to ordered means, so it can be done after the run.
#
# It keeps one of $k!$ equal slices of the space, but nothing says that the slice holds one whole mode. It may hold pieces of several.
#
# Stephens (2000) proposed to recognize a component by *the observations that it claims*. Draw $t$ has a matrix $p^{(t)}_{ij}$ of allocation probabilities. We look for a permutation $\nu_t$ of each draw's labels, and one matrix $q$ that they all then resemble, by minimizing the total **Kullback-Leibler divergence**, which is 0 if the permuted matrices all equal $q$ and positive otherwise:
#
# $$\sum_t \sum_{i, j} p^{(t)}_{i, \nu_t(j)} \log \frac{p^{(t)}_{i, \nu_t(j)}}{q_{ij}}.$$
#
# Alternate two steps. Given the permutations, the best $q$ is the average of the permuted matrices. Given $q$, each $\nu_t$ is the cheapest way to pair $k$ old labels with $k$ new ones. That is an **assignment problem**, which takes about $k^3$ operations and not $k!$. Neither step raises the sum, and there are finitely many choices, so the search ends, though perhaps at a local minimum.
#
# To compare the methods, we simulate from three components of equal weight, of which two share a mean and two share a width.

# %%
y = np.random.default_rng(11).normal([0, 0, 4], [0.5, 3, 0.5], size=(100, 3)).ravel()
model = mc.models.GaussianMixture(y, k=3)
trace = mc.sample(mc.cycle(model.gibbs(), model.permute_labels()), 1000, thin=5, burn_in=1000, rng=12)

labelings = {
    "as sampled": trace,
    "ordered by mean": model.order(trace, by="means"),
    "ordered by sd": model.order(trace, by="sds"),
    "Stephens": model.relabel(trace),
}
for ax, (title, draws) in zip(plots.panels(4, sharey=True, height=2.8), labelings.items(), strict=True):
    ax.scatter(draws["means"], draws["sds"], s=2, color=["C0", "C1", "C2"] * 1000)
    ax.set(title=title, xlabel=r"$\mu_j$", yscale="log")
    ax.set_yticks([0.5, 1, 2, 4], ["0.5", "1", "2", "4"])
    ax.minorticks_off()
    print(f"{title:>15}: median sds", ", ".join(f"{sd:.2f}" for sd in np.median(draws["sds"][0], axis=0)))
ax.figure.axes[0].set_ylabel(r"$\sigma_j$");

# %% [markdown]
# The points are the same in all four panels, and only their colors, the labels, differ. The three clouds are the three components. Ordering by mean cuts through the two clouds on the left, so two labels are each part narrow and part wide. Ordering by width confuses the two clouds at the bottom. Stephens's labels give each cloud a color of its own, and widths near the true ones, 3 for the wide component and 0.5 for the others.
#
# Relabeling works here because there are three clouds to find. When $k$ is larger than the data need, the spare components have no steady identity, and no algorithm can give them one. Draw this picture before you trust a table.
#
# ## Modes that are not copies
#
# Label switching is the harmless kind of multimodality. A mixture can also have modes that describe the data in really different ways, and shuffling labels does nothing to join those. To find them, run several chains and compare an *invariant* quantity. The $\hat R$ of [lecture 8](08_convergence.ipynb) for $\mu_1$ raises a false alarm when two chains differ only in their labels, and shuffling can bring it near 1 while they differ in earnest.
#
# We have already met two such modes. With $k = 3$, either the seven slowest galaxies have a component to themselves, or one wide component covers the stragglers on both sides. "Is some mean below 12?" tells these apart, and needs no labels. Importance sampling ([lecture 3](03_importance_sampling.ipynb)) over the eight parameters gives it the probability 0.87, to within 0.01. What do our eight chains say?

# %%
own_component = fits["galaxies", 3][1]["means"].min(axis=2) < 12

ax = plots.panels(height=2.8)
for chain, row in enumerate(own_component):
    ax.fill_between(400 * np.arange(1000), chain - 0.4, chain + 0.4, where=~row, color="C1", step="mid")
ax.set_yticks(range(8), [f"{share:.2f}" for share in own_component.mean(axis=1)])
ax.set(xlabel="sweep", ylabel="each chain's estimate", title="spells with no mean below 12")

print(f"ESS of all eight chains: {mc.diagnostics.ess(own_component):.0f}, in 3,200,000 sweeps")
mc.verify.agree_mean(own_component, 0.87, label="Pr(some mean is below 12)")
print(f"ESS of alpha_1 in the shuffled run: {mc.diagnostics.ess(shuffled['weights'][..., 0]):.0f}")

# %% [markdown]
# Each row is a chain. In 400,000 sweeps it visits the rarer mode fewer than ten times, and it is those visits that count, not the sweeps. So one chain has an ESS of about 30, and the estimates on the left run from 0.80 to 0.95. A run of 10,000 sweeps, which sounds ample for 82 points, will often see one mode only. Pooled, the chains agree with importance sampling. An ESS of about 250 is enough for our pictures of this fit, though it leaves the second digit in doubt.
#
# The last line is a warning. The shuffled run is the same slow chain, and half as long as one of these. Yet the ESS of a weight looks excellent, because fresh labels at every sweep hide the slow part. Measure the ESS of invariant quantities.
#
# With more data the valleys are deeper. For the Shapley survey we start four chains with their means on randomly chosen galaxies, and follow the log likelihood.

# %%
rng = np.random.default_rng(13)
for ax, k in zip(plots.panels(2, height=2.8), [3, 6], strict=True):
    model = fits["shapley", k][0]
    starts = [{"weights": [1 / k] * k, "means": rng.choice(shapley, k), "sds": [3] * k} for _ in range(4)]
    log_likelihood = model.log_likelihood(mc.sample(model.gibbs(), 300, thin=10, starts=starts, rng=rng))
    ax.plot(10 * np.arange(3, 300), log_likelihood[:, 3:].T, linewidth=0.8)
    r_hat = mc.diagnostics.rhat(log_likelihood[:, 150:])
    ax.set(title=f"shapley, $k = {k}$: $\\hat R = {r_hat:.2f}$", xlabel="sweep")
ax.figure.axes[0].set_ylabel("log likelihood");

# %% [markdown]
# With $k = 3$ the four chains agree, once they have climbed off some lower ledges. With $k = 6$ they settle at different levels, which are different ways to spend six components, and $\hat R$ over the second half says so. Our picture of that fit came from one chain, so its band describes one mode, and is too narrow even if the model is right. Moving a component means passing through fits that thousands of observations object to. Tempering, the subject of [lecture 19](19_tempering.ipynb), is a way across.
#
# ## What to remember
#
# - Allocations turn a mixture into $k$ ordinary problems. Draw them with probability proportional to weight times density, $\sqrt{A_j}$ included; then draw Dirichlet weights, and each component from its own group.
# - Components can be empty and the Gaussian likelihood is unbounded, so the priors must be proper, and they matter.
# - Under a symmetric prior each mode has $k!$ copies, and all the labels have the same posterior. Averages by label mean nothing.
# - Prefer invariant summaries, such as the averaged density and co-clustering, and judge convergence by invariant quantities too. Modes that are not copies can leave a very long run with a tiny ESS.
# - An ordering gives useful labels only if that parameter separates the components. Stephens's relabeling needs no such parameter.
#
# In [exercise set 10](../exercises/10_label_switching.ipynb) you write these samplers, make their labels switch, and put the labels back. [Lecture 16](16_slice_sampling.ipynb) turns to slice sampling, in which an added variable makes a Gibbs sampler for any density.
