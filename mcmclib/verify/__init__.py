"""Statistical tests of a sampler."""

from mcmclib.verify._calibration import calibration
from mcmclib.verify._geweke import geweke
from mcmclib.verify._invariance import invariance
from mcmclib.verify._sampler.verdict import sampler
from mcmclib.verify._stein import stein
from mcmclib.verify.agreement import agree, agree_mean

__all__ = [
    "agree",
    "agree_mean",
    "calibration",
    "geweke",
    "invariance",
    "sampler",
    "stein",
]
