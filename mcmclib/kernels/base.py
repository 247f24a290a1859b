"""Kernels that differ from `Kernel` in what a single call may do."""

from typing import NoReturn

from mcmclib._inputs.arguments import Seed
from mcmclib.extend import Kernel, Start


class KernelWithMemory(Kernel):
    """Holds the hot states of `parallel_tempering`, alone or as one part of a composition."""

    def __call__(self, x: Start, rng: Seed = None) -> NoReturn:
        raise TypeError(
            "A single call would lose the hot states, and repeating it would sample the wrong "
            "law. Run this kernel with sample, or make it with stacked=True and pass all the rungs."
        )
