"""Lists of kernels or proposals that compiled code can index.

Numba cannot index a tuple of unlike things by a number that it learns at run time. It can go down
a tree, so the list is kept as a balanced one. Each method `name_at(i, ...)` is `name` of item i.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from numpy.random import Generator

from mcmclib._compile.parts import compilable
from mcmclib._compile.states import State


@compilable
class Leaf(NamedTuple):
    item: Any  # a kernel or a proposal

    def step_at(self, i: int, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        x, log_p, accepted = self.item.step(x, log_p, rng)
        return x, log_p, 1.0 * accepted

    def log_density_at(self, i: int, x: State) -> float:
        return self.item.log_density(x)

    def propose_at(self, i: int, x: State, rng: Generator) -> tuple[State, float]:
        return self.item.propose(x, rng)

    def log_q_at(self, i: int, y: State, x: State) -> float:
        return self.item.log_q(y, x)


@compilable
class Branch(NamedTuple):
    left: "Tree"
    right: "Tree"
    split: int

    def step_at(self, i: int, x: State, log_p: float, rng: Generator) -> tuple[State, float, float]:
        if i < self.split:
            return self.left.step_at(i, x, log_p, rng)
        return self.right.step_at(i - self.split, x, log_p, rng)

    def log_density_at(self, i: int, x: State) -> float:
        if i < self.split:
            return self.left.log_density_at(i, x)
        return self.right.log_density_at(i - self.split, x)

    def propose_at(self, i: int, x: State, rng: Generator) -> tuple[State, float]:
        if i < self.split:
            return self.left.propose_at(i, x, rng)
        return self.right.propose_at(i - self.split, x, rng)

    def log_q_at(self, i: int, y: State, x: State) -> float:
        if i < self.split:
            return self.left.log_q_at(i, y, x)
        return self.right.log_q_at(i - self.split, y, x)


Tree: TypeAlias = Leaf | Branch


def tree_of(items: Sequence[object]) -> Tree:
    if len(items) == 1:
        return Leaf(items[0])
    split = len(items) // 2
    return Branch(tree_of(items[:split]), tree_of(items[split:]), split)


def items_of(tree: Tree) -> list[Any]:
    return [tree.item] if isinstance(tree, Leaf) else items_of(tree.left) + items_of(tree.right)
