"""One file of checks for each exercise set.

The id "metro.2" names ``TASKS[2]`` in `metro.py`: a function ``(rng, *answers)`` that returns if
the answers are right, with a remark if it has one, and raises `judging.NotYet` with a hint if they
are not. Stored notebooks hold these ids, so an id never changes its meaning.
"""
