"""Defined in `mcmclib.plots.histograms`, and can be imported from here too."""

from mcmclib.plots.histograms import density as density
