"""Defined in `mcmclib.direct.importance`, and can be imported from here too."""

from mcmclib.direct.importance import best_tilt as best_tilt
from mcmclib.direct.importance import tilted_normal as tilted_normal
