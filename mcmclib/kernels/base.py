"""Defined in `mcmclib.extend`, and can be imported from here too."""

from mcmclib.extend import Kernel as Kernel
