"""What the notebooks teach with: sliders, animations, source listings and exercise checks."""

from mcmclib.classroom.checking import check
from mcmclib.classroom.exact_walk import ExactWalk
from mcmclib.classroom.moves import animate_proposals
from mcmclib.classroom.sliders import animate, explore
from mcmclib.classroom.source import show_source

__all__ = ["ExactWalk", "animate", "animate_proposals", "check", "explore", "show_source"]
