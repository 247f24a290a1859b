"""The checks of each exercise set, in a module or a package named after its ids.

The id "metro.2" names ``TASKS[2]`` in `metro`: a function ``(rng, *answers)`` that returns if
the answers are right, with a remark if it has one, and raises `judging.NotYet` with a hint if they
are not. Stored notebooks hold these ids, so an id never changes its meaning.
"""
