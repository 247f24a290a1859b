"""Markov chains on a finite set of states, where every question has an exact answer."""

from mcmclib.finite.chain import FiniteChain

__all__ = ["FiniteChain"]
