"""What the notebooks teach with: sliders, animations, source listings and exercise checks."""

from mcmclib.classroom.checking import check
from mcmclib.classroom.sliders import animate, explore
from mcmclib.classroom.source import show_source

__all__ = ["animate", "check", "explore", "show_source"]
