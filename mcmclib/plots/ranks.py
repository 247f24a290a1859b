"""Defined in `mcmclib.plots.series`, and can be imported from here too."""

from mcmclib.plots.series import rank as rank
