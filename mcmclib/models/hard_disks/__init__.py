"""Hard disks on the unit torus."""

from mcmclib.models.hard_disks.model import HardDisks

__all__ = ["HardDisks"]
