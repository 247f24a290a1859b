"""The warm-up task of lecture 0."""

from typing import Any

import numpy as np
from numpy.random import Generator

from mcmclib.classroom.judging import expect, function, number


def laplace_log_density(rng: Generator, log_density: Any) -> str:
    f = function(log_density, "log_density(x)")
    x = np.array([0.0, 0.5, -0.5, 2.0, -3.0, 7.0])
    values = np.array([number(f(float(point)), "The log density") for point in x])
    density = np.exp(-abs(x)) - 1
    expect(
        values - values[0],  # any constant may be added
        -abs(x),
        "The values do not differ from point to point as the log of this density does.",
        {
            "This is the density itself. Samplers here take its logarithm.": density,
            "This is the normalized density. Samplers here take its logarithm.": density / 2,
            "It grows away from 0, where the density falls. Look at the sign.": abs(x),
            "The log is to base 10. Take the natural log.": -abs(x) / np.log(10),
            "It is right for positive x. Try it at x = -3.": -x,
            "This is the log density of the normal law, not of this one.": -(x**2) / 2,
        },
    )
    return "Any constant could be added: the sampler uses only differences."


TASKS = {1: laplace_log_density}
