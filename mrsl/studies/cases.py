"""The sizes and budgets of the paper's Tables 4, 6 and 7, and its scene on the coast of Busan."""

from collections.abc import Mapping

import numpy as np

from mrsl.formats.building import build_instance
from mrsl.model.instance import Instance
from mrsl.model.vectors import Floats
from mrsl.studies.generator import BED_COSTS, Random, Recipe, paper_settings, streams

_TABLE_4 = [
    Recipe(patients=patients, sites=sites, depots=depots, budget=thousands * 1000)
    for patients, sites, depots in (
        (100, 5, 2),
        (200, 10, 6),
        (300, 15, 10),
        (400, 20, 15),
        (500, 30, 20),
    )
    for thousands in (200, 250, 300)
]
_TABLE_6, _TABLE_7 = (
    [Recipe(patients=400, sites=sites, depots=15, budget=each * 1000) for each in thousands]
    for sites, thousands in (
        (20, [*range(200, 751, 50), *range(760, 801, 10)]),
        (10, [*range(200, 651, 50), 680, 690, 700]),
    )
)
PAPER_CASES: Mapping[str, Recipe] = {
    f"e{series}-{number}": recipe
    for series, table in enumerate((_TABLE_4, _TABLE_6, _TABLE_7), 1)
    for number, recipe in enumerate(table, 1)
}

# Roughly the waterfront from Songdo to Songjeong, as lon and lat. The land is to the north-west.
_SHORE = np.array([
    (129.018, 35.076), (129.033, 35.097), (129.047, 35.118), (129.075, 35.122), (129.110, 35.128),
    (129.118, 35.153), (129.140, 35.158), (129.162, 35.160), (129.190, 35.162), (129.201, 35.180),
])  # fmt: skip
_INLAND = np.array([-0.5, 0.85])


def coast(min_severity: float, max_severity: float, seed: int = 0) -> Instance:
    """Experiment 2: a made-up tsunami. One seed gives the same places at every range."""
    for_places, for_severity = streams(seed, 2)
    return build_instance(
        name=f"made-up tsunami at Busan, severity {min_severity:g} to {max_severity:g}",
        budget=50_000,
        objective={"min_distance": 0.1},
        **paper_settings(),
        patients={
            **along_shore(for_places, 20, inland=(0, 0.004)),
            "severity": for_severity.uniform(min_severity, max_severity, 20).round(1),
        },
        sites={**along_shore(for_places, 5, inland=(0.008, 0.02)), "fixed_cost": 8000, **BED_COSTS},
        depots=along_shore(for_places, 2, inland=(0.04, 0.06)),
    ).unwrap()


def along_shore(random: Random, count: int, inland: tuple[float, float]) -> dict[str, Floats]:
    """One point in each of `count` stretches, so many degrees inland."""
    along = (np.arange(count) + random.uniform(size=count)) / count * (len(_SHORE) - 1)
    shore = np.column_stack([np.interp(along, range(len(_SHORE)), axis) for axis in _SHORE.T])
    lon, lat = (shore + random.uniform(*inland, (count, 1)) * _INLAND).round(5).T
    return {"lon": lon, "lat": lat}
