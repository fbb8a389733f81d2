#!/usr/bin/env python3
"""Times the building of models from arrays, at a hundred thousand nonzeros and at a million.

Each time is the least of nine runs, each in a new process, and ends when the solver could start.
"""

import time
from collections.abc import Callable
from multiprocessing import get_context

import numpy as np

import qipkit as qk


def dense(nonzeros: int) -> qk.Model:
    """Rows of a thousand coefficients each, with 17 digits."""
    random, m = np.random.default_rng(1), qk.Model()
    x = m.exists.continuous("x", 1000, ub=10)
    demand = m.forall.continuous("demand", nonzeros // 1000, ub=1)
    m.require(random.random((demand.size, 1000)) @ x >= demand)
    m.minimize(x.sum())
    return m


def transport(nonzeros: int) -> qk.Model:
    """A third as many variables as nonzeros, without upper bounds."""
    random, m, side = np.random.default_rng(1), qk.Model(), round((nonzeros / 3) ** 0.5)
    size = m.exists.continuous("size", side, ub=800)
    rise = m.forall.binary("rise", side)
    ship = m.exists.continuous("ship", (side, side))
    m.uncertainty(rise.sum() <= 5)
    m.require(ship.sum(axis=1) <= size, ship.sum(axis=0) >= 200 + 40 * rise)
    m.minimize(size.sum() + (random.integers(1, 100, ship.shape) * ship).sum())
    return m


def products(nonzeros: int) -> qk.Model:
    """Uncertain costs, at seven nonzeros an item once they are linear."""
    random, m, items = np.random.default_rng(1), qk.Model(), nonzeros // 7
    x, z = m.exists.binary("x", items), m.forall.continuous("z", items, ub=1)
    m.require(x.sum() >= items // 2)
    m.uncertainty(z.sum() <= 10)
    m.minimize((random.integers(1, 100, items) + random.integers(1, 50, items) * z) @ x)
    return m


def seconds(build: Callable[[int], qk.Model], nonzeros: int) -> float:
    qk.Model()
    started = time.perf_counter()
    model = build(nonzeros)
    model._game()
    return time.perf_counter() - started


def main() -> None:
    print(f"{'model':10} {'100,000':>8} {'1,000,000':>10} {'ratio':>6}")
    for build in (dense, transport, products):
        with get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            small, large = (
                min(pool.apply(seconds, (build, size)) for _ in range(9)) for size in (10**5, 10**6)
            )
        print(f"{build.__name__:10} {small:8.3f} {large:10.3f} {large / small:6.1f}")


if __name__ == "__main__":
    main()
