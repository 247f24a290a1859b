from functools import partial

import numpy as np
import pytest
from scipy import signal, stats

import mcmclib as mc
from mcmclib.classroom import check
from mcmclib.classroom.checks import errors
from mcmclib.classroom.checks.errors.diagnoses import SYMPTOMS, lettered_runs
from mcmclib.classroom.mysteries import mystery_runs
from tests.solutions import answers, hint_for

hint = partial(hint_for, "errors")
solution = partial(answers, "errors")


def passes(task, *given):
    return all(check(f"errors.{task}", *given, rng=seed).passed for seed in range(5))


# Task 1: autocorrelations


def by_fft(x, max_lag, pad=2, center=True):
    gamma = np.fft.ifft(abs(np.fft.fft(x - center * x.mean(), pad * len(x))) ** 2)
    return gamma[: max_lag + 1] / gamma[0]


def test_an_acf_by_fft_passes():
    assert passes(1, by_fft)


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        (lambda x, k: by_fft(x, k - 1), "One lag is missing"),
        (lambda x, k: by_fft(x, k) * x.var(), "lag 0 is 1"),
        (lambda x, k: by_fft(x, k) * len(x) / (len(x) - np.arange(k + 1)), "Divide each sum by n"),
        (lambda x, k: by_fft(x, k, pad=1), "wraps round"),
        (lambda x, k: by_fft(x, k, center=False), "Subtract the mean"),
        (
            lambda x, k: [np.corrcoef(x[j:], x[: len(x) - j])[0, 1] for j in range(k + 1)],
            "one mean",
        ),
        (lambda x, k: [x[:-j] @ x[j:] for j in range(k + 1)], "raised ValueError"),
    ],
)
def test_wrong_acfs(wrong, words):
    assert words in hint(1, wrong)


# Task 2: batch means


def interval(
    law=lambda a: stats.t(a - 1),
    upper=lambda level: (1 + level) / 2,
    error=stats.sem,
    cut=lambda x, b: [x[i : i + b] for i in range(0, len(x) - b + 1, b)],
):
    def batch_interval(x, length, level):
        means = np.array([batch.mean() for batch in cut(x, length)])
        reach = law(len(means)).ppf(upper(level)) * error(means)
        return [x.mean() - reach, x.mean() + reach]

    return batch_interval


def test_an_interval_that_drops_the_last_draws_passes():
    assert passes(2, interval())


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        (interval(law=lambda a: stats.norm), "Student's"),
        (interval(law=stats.t), "degrees of freedom"),
        (interval(upper=lambda level: level), "two tails"),
        (interval(upper=lambda level: 0.975), "level is ignored"),
        (interval(upper=lambda level: (1 - level) / 2), "in that order"),
        (interval(error=lambda y: stats.sem(y, ddof=0)), "ddof=1"),
        (interval(error=lambda y: y.std(ddof=1)), "one batch mean"),
        (interval(cut=lambda x, b: x.reshape(b, -1).T), "consecutive"),
        (interval(cut=lambda x, b: x.reshape(b, -1)), "not the number of batches"),
        (interval(cut=lambda x, b: np.array_split(x, len(x) // b)), "fill none"),
        (interval(cut=lambda x, b: x.reshape(-1, b)), "raised ValueError"),
    ],
)
def test_wrong_intervals(wrong, words):
    assert words in hint(2, wrong)


# Task 3: R-hat


def by_anova(x):
    return np.sqrt(1 + (stats.f_oneway(*x).statistic - 1) / x.shape[1])


def split(x):
    return by_anova(np.vstack(np.hsplit(x, 2)))


def formula(W, B):
    return lambda x: np.sqrt(1 - 1 / x.shape[1] + B(x.mean(axis=1)) / W(x))


def test_rhat_from_an_f_statistic_passes():
    assert passes(3, by_anova, split)


@pytest.mark.parametrize(
    ("classic", "halved", "words"),
    [
        (lambda x: by_anova(x) ** 2, split, "square root"),
        (lambda x: by_anova(x.T), split, "axes"),
        (formula(lambda x: x.var(axis=1).mean(), np.var), split, "both need ddof=1"),
        (formula(lambda x: x.var(ddof=1), stats.tvar), split, "its own mean"),
        (by_anova, by_anova, "does not split"),
        (by_anova, lambda x: by_anova(np.hsplit(x, 2)[1]), "both halves"),
        (by_anova, lambda x: by_anova(np.vstack([x[:, 1::2], x[:, ::2]])), "odd and even"),
    ],
)
def test_wrong_rhats(classic, halved, words):
    assert words in hint(3, classic, halved)


# Task 4: coverage


def coverages(seed, phi=0.9, quantile=lambda a: stats.t.ppf(0.975, a - 1)):
    z = np.random.default_rng(seed).normal(size=(2000, 500))
    z[:, 1:] *= np.sqrt(1 - phi**2)
    runs = signal.lfilter([1], [1, -phi], z)
    batches = [runs.reshape(2000, -1, b).mean(axis=2) for b in (1, 10, 50, 250)]
    return np.array(
        [np.mean(abs(y.mean(1)) < quantile(y.shape[1]) * stats.sem(y, axis=1)) for y in batches]
    )


def with_errors(p, count=2000):
    return p, np.sqrt(p * (1 - p) / count)


def test_other_simulations_pass_and_pin_down_the_exact_coverages():
    found = [coverages(seed) for seed in range(5)]
    assert all(check("errors.4", *with_errors(p)).passed for p in found)
    p, error = with_errors(np.mean(found, axis=0), 10_000)
    mc.verify.agree(p, [errors._exact_coverage(b) for b in errors.LENGTHS], error)


def test_wrong_coverages():
    p, error = with_errors(coverages(0))
    assert "from 0 to 1" in hint(4, 100 * p, error)
    assert "miss" in hint(4, 1 - p, error)
    assert "same verdict" in hint(4, np.ones(4), np.zeros(4))
    assert "independent draws" in hint(4, *with_errors(coverages(0, phi=0)))
    assert "not the coverages" in hint(4, *with_errors(coverages(0, quantile=lambda a: 1.96)))
    assert "square root" in hint(4, p, error**2)
    assert "over runs" in hint(4, *with_errors(p, 500))


# Task 5: mystery chains


def signs(x):
    """Every diagnosis whose signs the draws show. The thresholds leave wide gaps."""
    accepted, late = np.mean(np.diff(x) != 0), x[:, 500:]
    apart = mc.diagnostics.rhat(late) > 1.02
    off = abs(late.mean()) / mc.diagnostics.batch_means(late, 250).standard_error
    together = np.corrcoef(np.diff(late))[0, 1]
    found = {
        "burn-in": abs(x[:, 0]).min() > 20 * late.std(),
        "small steps": accepted > 0.95,
        "large steps": accepted < 0.03,
        "separate modes": np.diff(np.sort(x, axis=None)).max() > x.std() and apart,
        "shared seed": together > 0.5,
        "wrong law": off > 12 and not apart,
    }
    clean = not apart and off < 4 and abs(together) < 0.1 and 0.15 < accepted < 0.7
    found["healthy"] = clean and not found["burn-in"]
    return [name for name, shown in found.items() if shown]


@pytest.mark.parametrize("seed", range(3))
def test_each_run_shows_the_signs_of_its_diagnosis_and_of_no_other(seed):
    for diagnosis, draws in lettered_runs(seed).values():
        assert signs(draws) == [diagnosis]


def test_diagnoses_from_the_draws_alone_pass():
    found = {letter.lower(): signs(x)[0].title() for letter, x in mystery_runs().items()}
    assert passes(5, found)


def test_any_one_wrong_diagnosis_fails_without_giving_the_right_one():
    (right,) = solution(5)
    for letter, truth in right.items():
        for name in SYMPTOMS.keys() - {truth}:
            said = hint(5, right | {letter: name})
            assert f"run {letter}" in said
            assert truth not in said


def test_malformed_diagnoses():
    (right,) = solution(5)
    assert "should be a dict" in hint(5, list(right.values()))
    assert "each letter" in hint(5, {"A": "healthy"})
    assert "not one of" in hint(5, right | {"C": "slow"})


def test_changing_a_mystery_run_does_not_spoil_the_next_call():
    mystery_runs()["A"][:] = 0
    assert mystery_runs()["A"].any()


# Tasks 6 and 7: thinning


def gain(time=lambda rho, k: 2 * sum(rho[::k]) - 1, price=lambda cost, k: cost + k):
    return lambda rho, cost, k: time(rho, 1) * price(cost, 1) / time(rho, k) / price(cost, k)


def test_another_efficiency_passes():
    assert passes(6, gain())


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        (lambda *given: 1 / gain()(*given), "upside down"),
        (gain(price=lambda cost, k: 1), "costs are left out"),
        (gain(price=lambda cost, k: k * (1 + cost)), "not evaluated"),
        (gain(time=lambda rho, k: 1 + 2 * sum(rho[::k])), "Lag 0"),
        (gain(time=lambda rho, k: sum(rho[::k])), "counts twice"),
        (gain(time=lambda rho, k: (1 + rho[1] ** k) / (1 - rho[1] ** k)), "not powers"),
        (gain(time=lambda rho, k: 1 + 2 * sum(rho[1::k])), "Which entries"),
        (gain(time=lambda rho, k: 1 + 2 * sum(rho[k:-1:k])), "Which entries"),
        (gain(time=lambda rho, k: 1 + 2 * sum(abs(rho[k::k]))), "Which entries"),
    ],
)
def test_wrong_efficiencies(wrong, words):
    assert words in hint(6, wrong)


@pytest.mark.parametrize("seed", range(3))
def test_the_librarys_factor_from_another_pilot_passes(seed):
    walk = mc.metropolis_hastings(mc.models.Poisson(20), mc.proposals.plus_minus_one())
    values = mc.sample(walk, 1_000_000, x0=20, rng=seed).draws >= 25
    assert check("errors.7", mc.diagnostics.best_thinning(values, cost=5).factor).passed


def test_wrong_factors():
    assert all("nearly equal values" in hint(7, k) for k in (1, 5, 9))
    assert all("too much on steps" in hint(7, k) for k in (58, 300, 1e30))
    assert all("whole number" in hint(7, k) for k in (0, -3, 24.5))


# Tasks 8 and 9: the drifting walk


def over(steps, turn=lambda P: P):
    def expected_average(P, f, burn_in, n):
        return np.mean([(np.linalg.matrix_power(turn(P), i) @ f)[0] for i in steps(burn_in, n)])

    return expected_average


def kept(burn_in, n):
    return range(burn_in + 1, burn_in + n + 1)


def test_an_expectation_from_forecasts_passes():
    assert passes(8, over(kept))


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        (over(lambda b, n: range(b, b + n)), "one step early"),
        (over(lambda b, n: range(1, b + n + 1)), "not discarded"),
        (over(lambda b, n: range(b + 1, n + 1)), "draws that are kept"),
        (over(lambda b, n: [b + n]), "last draw"),
        (over(lambda b, n: [b + 1]), "The value is off"),
        (over(lambda b, n: [10_000]), "stationary"),
        (over(kept, np.transpose), "row vector"),
    ],
)
def test_wrong_expectations(wrong, words):
    assert words in hint(8, wrong)


def test_limits():
    assert passes(9, 1.0, 2.104)
    assert "classic_limit is off" in hint(9, 2.104, 2.104)
    assert "square root" in hint(9, 1, 31 / 7)
    assert "denominator" in hint(9, 1, 2)
    assert "one chain" in hint(9, 1, 7**0.5)
    assert "straight line" in hint(9, 1, 1)
