"""A change to a model either takes effect or is refused."""

import numpy as np
import pytest

import mcmclib as mc
from tests.catalog import MODELS, walk

EACH_MODEL = pytest.mark.parametrize("make", MODELS, ids=lambda make: make.function.__name__)


@EACH_MODEL
def test_no_attribute_can_be_assigned_or_changed_in_place(make):
    model = make()
    names = {name for name in vars(model) if not name.startswith("_")} - {"limits"}
    for name in names | {"log_density"} & set(dir(model)):
        with pytest.raises(AttributeError, match="Make a new one"):
            setattr(model, name, 5)
        if isinstance(value := getattr(model, name), np.ndarray):
            assert not value.flags.writeable
    with pytest.warns(RuntimeWarning, match="has no effect"):
        model.temprature = 5


@EACH_MODEL
def test_an_override_that_would_be_ignored_is_refused(make):
    base = type(make())
    formulas = {"log_density", "gradient", "draw", "energy", "log_likelihood", "log_prior"}
    for name in formulas & set(dir(base)):
        with pytest.raises(TypeError, match=f"overrides {base.__name__}.{name}"):
            type("Mine", (base,), {name: lambda self, x: 0.0})
    assert issubclass(type("Mine", (base,), {"describe": lambda self: "mine"}), base)


def test_a_subclass_may_set_the_arguments_and_add_attributes():
    class Shifted(mc.models.Normal):
        def __init__(self, shift):
            super().__init__(mean=shift)
            self.shift = shift

    trace = mc.sample(walk(lambda x: Shifted(5).log_density(x)), 2000, x0=5, rng=1)
    mc.verify.agree_mean(trace.draws, 5)


def test_a_subclass_of_kernel_cannot_change_the_step_behind_the_drivers_back():
    with pytest.raises(TypeError, match=r"overrides Kernel.__call__"):
        type("Mine", (mc.Kernel,), {"__call__": lambda self, x, rng: x})


def test_a_size_in_the_place_of_the_seed_keeps_its_meaning_and_gets_a_warning():
    orion = mc.models.Orion()
    with pytest.warns(RuntimeWarning, match="size=1000"):
        np.testing.assert_array_equal(orion.draw(1000), orion.draw(rng=1000))
