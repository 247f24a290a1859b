"""How often each test in `verify` fails the zoo's wrong samplers, and its right ones.

These are counts and not times. The seeds count up from 0, and no run is left out unless the Stein
test refuses it as too short.
"""

import warnings

import numpy as np
from scipy.signal import lfilter

import mcmclib as mc
from tests.benchmarks.timing import Row
from tests.verify import zoo, zoo_conditionals, zoo_dynamics, zoo_posteriors

SEEDS = 3
RIGHT_EFFORT = 0.05  # a pass never stops early, and the bound on false alarms holds at any effort
CHAINS, DRAWS, BURN_IN = 4, 2000, 100

# The Stein test needs a smooth density with no edge.
SMOOTH = {
    zoo.draw_normal: zoo.log_normal,
    zoo_conditionals.draw_correlated: zoo_conditionals.log_correlated,
    zoo_dynamics.draw_ladder: zoo_dynamics.log_ladder,
}


def every_pair():
    return zoo.zoo() | zoo.subtle()


def count(name, flags):
    return Row(name, f"of {len(flags)} runs", sum(flags))


def failures(name, results):
    return count(name, [not result for result in results])


def false_alarms(name, results):
    """No affordable study can see a rate of 0.0001, so look at larger levels as well."""
    yield failures(f"{name}: false alarms", results)
    for level in (0.01, 0.05):
        yield count(f"{name}: p < {level}", [result.p_value < level for result in results])


def invariance():
    passes = []
    for name in every_pair():
        fresh = [every_pair()[name] for _ in range(SEEDS)]  # some samplers remember their past
        results = []
        for seed, (wrong, right, draw) in enumerate(fresh):
            results.append(mc.verify.invariance(wrong, draw, rng=seed))
            # Pairs can share a right twin, so each of these runs needs a seed of its own.
            passes.append(mc.verify.invariance(right, draw, len(passes), effort=RIGHT_EFFORT))
        yield failures(f"invariance: {name}", results)
    yield from false_alarms("invariance, right twins", passes)


def long_run(step, draw, rng):
    chains = []
    for _ in range(CHAINS):
        x = draw(rng)
        chains.append([np.copy(x := step(x, rng)) for _ in range(BURN_IN + DRAWS)])
    return np.array(chains)[:, BURN_IN:]


def stein_or_none(draws, log_density, rng, effort=1.0):
    try:
        return mc.verify.stein(draws, log_density, rng, effort=effort)
    except ValueError as error:
        if "Run for longer" not in str(error):
            raise
        return None


def rhat_objects(draws):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a chain that never moved
        return not np.max(mc.diagnostics.rhat(draws)) < 1.01


def long_chains():
    passes, rng = [], np.random.default_rng(0)
    for name, (wrong, right, draw) in every_pair().items():
        if draw not in SMOOTH:
            continue
        runs = [long_run(wrong, draw, rng) for _ in range(SEEDS)]
        yield count(f"R-hat: {name}", [rhat_objects(draws) for draws in runs])
        results = [stein_or_none(draws, SMOOTH[draw], rng) for draws in runs]
        yield failures(f"stein: {name}", [result for result in results if result is not None])
        passes.append(stein_or_none(long_run(right, draw, rng), SMOOTH[draw], rng))
    yield from false_alarms("stein, right twins", [r for r in passes if r is not None])


def stein_under_autocorrelation():
    """The bootstrap is approximate, so try it near the shortest run that it accepts."""
    rng, results = np.random.default_rng(0), []
    for _ in range(200):
        x = lfilter([0.6], [1, -0.8], rng.normal(size=5100))[100:]  # about 550 effective draws
        results.append(stein_or_none(x, zoo.log_normal, rng, effort=0.25))
    yield from false_alarms("stein, AR(1) chains", [r for r in results if r is not None])


def posteriors():
    model = zoo_posteriors.draw_prior, zoo_posteriors.draw_data
    for test, form in [
        (mc.verify.geweke, lambda step_given: step_given),
        (mc.verify.calibration, zoo_posteriors.whole_run),
    ]:
        for name, fault in (zoo_posteriors.FAULTS | {"right sampler": {}}).items():
            sampler = form(zoo_posteriors.gibbs(**fault))
            results = [test(*model, sampler, rng=seed) for seed in range(SEEDS)]
            yield failures(f"{test.__name__}: {name}", results)


def run():
    for study in (invariance, long_chains, stein_under_autocorrelation, posteriors):
        yield from study()
