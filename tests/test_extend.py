"""Parts that a user writes, with public names alone. The manual's example has its own test."""

from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
import pytest

import mcmclib as mc
from mcmclib._compile import dispatch
from mcmclib.extend import Model, Target, as_gradient, as_target, normal_like, part
from tests.catalog import normal, walk
from tests.paths import assert_paths_agree


@part
class Bowl(NamedTuple):
    sd: float
    slope: float = 1.0

    def log_density(self, x):
        return -(x[0] ** 2 + x[1] ** 2) / (2 * self.sd**2) if x[0] < 50 else np.nan

    def gradient(self, x):
        return -self.slope * x / self.sd**2


@part
class Nudge(NamedTuple):
    size: float

    def propose(self, x, rng):
        x[0] += self.size * rng.standard_normal()  # in place, and into a start of integers
        return x, 0.0


@part
class Tuned(NamedTuple):
    target: Target
    memory: np.ndarray  # steps taken, whether the burn-in is over

    def step(self, x, log_p, rng):
        self.memory[0] += 1
        y = x + normal_like(x, rng)
        log_p_y = self.target.log_density(y)
        return (y, log_p_y, True) if np.log(rng.random()) < log_p_y - log_p else (x, log_p, False)

    def for_chain(self, x, burn_in):
        return self._replace(memory=np.zeros(2))

    def end_burn_in(self):
        self.memory[:] = 0, 1

    def statistics(self):
        return {"steps": self.memory[0]}

    def warnings(self):
        return {"No burn-in {here} in {count} chains.": int(self.memory[1] == 0)}


def tuned(target):
    return mc.Kernel(Tuned(as_target(target), np.empty(0)))


def test_a_target_and_a_proposal_run_compiled_and_are_guarded():
    kernel = walk(Bowl(2.0), Nudge(4.0))
    assert_paths_agree(kernel, x0=[0, 0])
    mc.verify.agree_mean(mc.sample(kernel, 20_000, [0, 0], rng=1).draws[..., 0] ** 2, 4)
    with pytest.raises(ValueError, match="returned nan at x"):
        mc.sample(walk(Bowl(2.0), Nudge(100.0)), 100, [0, 0], rng=1)


def test_a_targets_own_gradient_is_used_and_checked(monkeypatch):
    monkeypatch.setattr(dispatch.numba.config, "DISABLE_JIT", True)
    assert as_gradient(Bowl(2.0)).gradient(np.array([4.0, 0])).tolist() == [-1, 0]
    trace = mc.sample(mc.mala(Bowl(2.0), step_size=2), 3000, [0, 0], rng=1)
    mc.verify.agree_mean(trace.draws**2, 4)
    with pytest.raises(ValueError, match="gradient does not match"):
        mc.sample(mc.mala(Bowl(2.0, -1.0), step_size=2), 10, [0, 0])


def test_the_hooks_run_alone_in_a_composite_and_in_another_process():
    options = {"x0": [0, 0], "chains": 2, "burn_in": 5, "rng": 1}
    trace = mc.sample(tuned(normal), 30, **options)
    assert trace.statistics["steps"].tolist() == [30, 30]
    with ProcessPoolExecutor(1) as pool:
        remote = mc.sample(tuned(normal), 30, executor=pool, **options)
    np.testing.assert_array_equal(remote.draws, trace.draws)
    inner = mc.cycle(mc.on_coordinates(tuned(normal), 0), walk(normal))
    with pytest.warns(RuntimeWarning, match=r"No burn-in \{here\} in 2 chains"):
        mc.sample(inner, 30, [0, 0], chains=2)


def test_a_kernel_refuses_the_starts_that_the_built_in_ones_do():
    with pytest.raises(ValueError, match="zero density at the start"):
        tuned(lambda x: -np.inf)(0.0)
    with pytest.raises(ValueError, match="whole numbers"):
        tuned(mc.models.Poisson(3))(1)


def test_a_model_gives_the_start_and_names_the_quantities():
    class Plane(Model):
        def initial_state(self, given, rng):
            return [50.0, 50.0]

    kernel = mc.Kernel(tuned(normal).part, model=Plane())
    assert mc.sample(kernel, 1, burn_in=1, rng=1).draws.min() > 40


def test_an_index_past_the_end_is_an_error_in_compiled_code_too():
    @part
    class Overrun(NamedTuple):
        values: np.ndarray

        def step(self, x, log_p, rng):
            return x + 1 + self.values[int(x)], log_p, True

    with pytest.raises(IndexError):
        mc.sample(mc.Kernel(Overrun(np.zeros(3))), 10, 0)


def test_a_part_that_numba_refuses_runs_in_the_interpreter():
    @part
    class Plain(NamedTuple):
        unused: int = 0

        def step(self, x, log_p, rng):
            return x - normal(2.0), log_p, True

    with pytest.warns(RuntimeWarning, match=r"interpreter.*normal\(2.0\)"):
        assert mc.sample(mc.Kernel(Plain()), 2, 0).draws.tolist() == [[2, 4]]


def test_what_is_no_part_is_refused():
    with pytest.raises(TypeError, match="NamedTuple with at least one field"):
        part(type("Plain", (), {}))
    with pytest.raises(TypeError, match=r"must take \(self, x, log_p, rng\)"):

        @part
        class Short(NamedTuple):
            size: float

            def step(self, x, rng):
                return x

    with pytest.raises(TypeError, match="must have the methods step"):
        mc.Kernel(lambda x, rng: x)
    with pytest.raises(TypeError, match=r"mcmclib.Kernel\(part\)"):
        mc.sample(tuned(normal).part, 10, 0.0)


def test_an_object_with_the_three_methods_is_still_a_kernel():
    class Count:
        def check_start(self, x):
            return x

        def log_density(self, x):
            return 0.0

        def step(self, x, log_p, rng):
            return x + 1, log_p, 1.0

    assert mc.sample(mc.Kernel(Count()), 2, 0).draws.tolist() == [[1, 2]]
    with pytest.raises(TypeError, match="made from a log density"):
        mc.on_coordinates(mc.Kernel(Count()), [0])


def test_mix_and_cycle_take_their_kernels_in_either_way():
    a, b = (lambda x, rng: x + 1), (lambda x, rng: 2 * x + 1)
    for forms in (
        [
            mc.mix([a, b], [1, 3]),
            mc.mix(a, b, weights=[1, 3]),
            mc.mix(kernels=[a, b], weights=[1, 3]),
        ],
        [mc.mix([a, b]), mc.mix(a, b), mc.mix(k for k in (a, b))],
        [mc.cycle(a, b), mc.cycle([a, b])],
    ):
        assert len({mc.sample(kernel, 20, 0, rng=1).draws.tobytes() for kernel in forms}) == 1


@pytest.mark.parametrize("sampler", [mc.hmc, mc.mala])
def test_acceptance_rate_is_another_name_for_acceptance(sampler):
    def step_size(**options):
        kernel = sampler(normal, lambda x: -x, **options)
        return mc.sample(kernel, 1, 0.5, burn_in=100, rng=1).statistics["step_size"]

    assert step_size(acceptance_rate=0.95) == step_size(acceptance=0.95) < step_size()
