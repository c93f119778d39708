"""Writes one made-up benchmark instance: `python -m benchmarks.instances NAME SEED FILE`."""

import math
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import mrsl
from mrsl.studies.cases import PAPER_CASES, along_shore
from mrsl.studies.generator import BED_COSTS, EMERGENCY_NEEDS, paper_settings, streams


def _planar(
    patients: int, sites: int, depots: int, budget: float, **more: Any
) -> Callable[[int], mrsl.Instance]:
    """The square grows with the sites, so that they stay as dense as at the paper's 30."""
    side = 100 * math.sqrt(max(sites, 30) / 30)
    recipe = mrsl.Recipe(
        patients=patients, sites=sites, depots=depots, budget=budget, side=side, **more
    )
    return partial(mrsl.generate, recipe)


def _coast(seed: int) -> mrsl.Instance:
    """Lon and lat, head counts, a limit on reach, scarce stock and small shelters."""
    (random,) = streams(seed, 1)
    people = {"severity": random.randint(1, 101, 400), "count": random.randint(1, 13, 400)}
    costs = {"fixed_cost": 20_000, **BED_COSTS, "max_capacity": random.randint(30, 400, 56)}
    return mrsl.build_instance(
        budget=1_600_000,
        objective={"min_distance": 0.1},
        max_distance=5,
        **paper_settings(),
        patients={**along_shore(random, 400, (0, 0.02)), **people},
        sites={**along_shore(random, 56, (0, 0.02)), **costs},
        depots={
            **along_shore(random, 4, (0.03, 0.06)),
            "stock": dict.fromkeys(EMERGENCY_NEEDS, 450),
        },
    ).unwrap()


def _roads(seed: int) -> mrsl.Instance:
    """Choose 15 of 150 sites, by a table of distances along a street grid."""
    (random,) = streams(seed, 1)
    at = random.uniform(0, 100, (150, 2))
    return mrsl.build_instance(
        budget=15,
        objective={"min_distance": 10},
        patients={"severity": np.ones(150), "count": random.randint(1, 500, 150)},
        sites={"fixed_cost": np.ones(150), "capacity_cost": 0, "operating_cost": 0},
        distances={"patient_site": abs(at[:, None] - at[None, :]).sum(axis=2)},
    ).unwrap()


INSTANCES: dict[str, Callable[[int], mrsl.Instance]] = {
    **{name: partial(mrsl.generate, recipe) for name, recipe in PAPER_CASES.items()},
    "short-stock": _planar(300, 15, 10, 250_000, stock=0.3),
    "few-beds": _planar(300, 15, 4, 300_000, stock=0.5, beds=14, towns=3),
    "coast": _coast,
    "roads": _roads,
    "2k": _planar(2_000, 100, 20, 1.2e6),
    "10k": _planar(10_000, 300, 30, 6e6),
    "100k": _planar(100_000, 1_000, 50, 6e7),
    "100k-towns": _planar(100_000, 1_000, 50, 6e7, towns=8, fixed_cost=200_000),
    "100k-tight": _planar(100_000, 1_000, 50, 6e7, towns=8, stock=0.3, beds=100),
    "1m": _planar(1_000_000, 2_000, 50, 5e8, fixed_cost=200_000),
}

if __name__ == "__main__":
    name, seed, path = sys.argv[1:]
    mrsl.save_instance(INSTANCES[name](int(seed)), path).unwrap()
