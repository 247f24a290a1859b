"""The uniform law on a polytope: chains that sample it, and its volume."""

from mcmclib.models.polytope.cut_simplex import CutSimplex
from mcmclib.models.polytope.model import Polytope

__all__ = ["CutSimplex", "Polytope"]
