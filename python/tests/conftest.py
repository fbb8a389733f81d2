import os
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import qipkit as qk

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """Each test works in a folder of its own, with the wheel's programs and the project's samples."""
    for name in ("fixtures", "scripts"):
        (tmp_path / name).symlink_to(ROOT / name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@pytest.fixture
def location():
    """The example of Zeng and Zhao (2013), whose optimum is 33680."""
    m = qk.Model()
    built = m.exists.binary("built", 3)
    size = m.exists.continuous("size", 3, ub=800)
    g = m.forall.continuous("g", 3, ub=1)
    ship = m.exists.continuous("ship", (3, 3))
    extra = m.exists.integer("extra", lb=0, ub=10)
    m.uncertainty(g.sum() <= 1.8, g[0] + g[1] <= 1.2)
    m.require(size <= 800 * built, ship.sum(axis=1) <= size)
    m.require(ship.sum(axis=0) >= np.array([206, 274, 220]) + 40 * g)
    cost = np.array([[22, 33, 24], [33, 23, 30], [20, 25, 27]])
    m.minimize([400, 414, 326] @ built + [18, 25, 20] @ size + (cost * ship).sum() + extra)
    return SimpleNamespace(m=m, built=built, size=size, g=g, ship=ship)


@pytest.fixture
def spares():
    return qk.read("fixtures/tutorial/spares.qlp")
