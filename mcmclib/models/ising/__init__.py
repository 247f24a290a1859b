"""The Ising model: its kernels and its exact answers."""

from mcmclib.models.ising.model import Ising

__all__ = ["Ising"]
