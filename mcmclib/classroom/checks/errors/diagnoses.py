"""Task 5: how the mystery runs are made and checked. This file gives away the answers."""

import math
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from mcmclib import proposals
from mcmclib._compile.states import Floats
from mcmclib._inputs.arguments import brief
from mcmclib.classroom.judging import require
from mcmclib.kernels.metropolis_hastings import metropolis_hastings
from mcmclib.sampling import sample

STEPS = 3000
LETTERS = "ABCDEFGH"


class Recipe(NamedTuple):
    diagnosis: str
    log_density: Callable[[float], float]
    scale: float
    starts: tuple[float, ...] = (-1.5, -0.5, 0.5, 1.5)


def _normal(x: float) -> float:
    return -x * x / 2


def _two_modes(center: float, x: float) -> float:
    return float(np.logaddexp(_normal(x - center), _normal(x + center)))


def _shifted_gamma(shape: float, x: float) -> float:
    return (shape - 1) * math.log(x + 4) - x if x > -4 else -math.inf


RECIPES = (
    Recipe("healthy", partial(_shifted_gamma, 4), 4),
    Recipe("healthy", partial(_two_modes, 3), 6),
    Recipe("burn-in", _normal, 1.5, (60, 80, 100, 120)),
    Recipe("small steps", _normal, 0.04),
    Recipe("large steps", _normal, 120),
    Recipe("separate modes", partial(_two_modes, 12), 2, (-12, 12, 12, -12)),
    Recipe("shared seed", _normal, 2.4),
    # A multiplicative proposal without its Jacobian lowers the shape by 1, as here.
    Recipe("wrong law", partial(_shifted_gamma, 3), 4),
)


@cache
def lettered_runs(seed: int = 0) -> dict[str, tuple[str, Floats]]:
    """For each letter, the right diagnosis and the draws of that run."""
    rng = np.random.default_rng(seed)
    runs = {}
    for letter, index in zip(LETTERS, rng.permutation(len(RECIPES)), strict=True):
        diagnosis, log_density, scale, starts = RECIPES[index]
        kernel = metropolis_hastings(log_density, proposals.gaussian(scale))
        seeds = rng.integers(2**32, size=len(starts))
        if diagnosis == "shared seed":
            seeds[:] = seeds[0]
        chains = [
            sample(kernel, STEPS, x0=start, rng=int(own), progress=False).draws[0]
            for start, own in zip(starts, seeds, strict=True)
        ]
        # Each run has its own units, or the scale of the axis would tell them apart.
        runs[letter] = diagnosis, rng.uniform(0.5, 5) * np.array(chains)
    return runs


# What a run would show if it had this diagnosis. A hint quotes the one that was claimed, so it
# says where to look without naming the right one.
SYMPTOMS = {
    "healthy": "pass every test: R-hat, ESS, the mean against its MCSE, and unrelated chains",
    "burn-in": "begin far from where it settles, and have a second half that passes every test",
    "small steps": "move at almost every step, and still creep",
    "large steps": "hardly ever move, so that its trace is made of long flat stretches",
    "separate modes": "have chains that each mix well, but in places with a gap between them",
    "shared seed": "have chains that move up and down together, step by step",
    "wrong law": "have chains that agree with each other on a mean many MCSEs from 0",
}


def diagnose_runs(rng: np.random.Generator, diagnoses: Any) -> None:
    require(
        isinstance(diagnoses, Mapping),
        f"diagnoses should be a dict from letters to diagnoses, but it is {brief(diagnoses)}.",
    )
    given = {str(letter).upper(): str(name).strip().lower() for letter, name in diagnoses.items()}
    require(given.keys() == set(LETTERS), "Give one diagnosis for each letter from A to H.")
    for letter, name in given.items():
        require(
            name in SYMPTOMS,
            f"Run {letter} has {brief(name)}, which is not one of: {', '.join(SYMPTOMS)}.",
        )
    for letter, (diagnosis, _) in lettered_runs().items():
        name = given[letter]
        require(
            name == diagnosis,
            f'Look again at run {letter}. To be "{name}", it would have to {SYMPTOMS[name]}.',
        )
