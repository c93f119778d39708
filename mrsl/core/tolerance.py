"""How far an amount may pass its limit before a rule is broken."""

import math

import numpy as np

from mrsl.model.vectors import Bools, Floats

OPTIMAL_GAP = 1e-9


def exceeds(amount: Floats | float, limit: Floats | float) -> Bools:
    over: Bools = amount > limit + np.maximum(1e-6, 1e-11 * np.abs(limit))
    return over


def is_wrong_claim(claimed: float, actual: float) -> bool:
    return not math.isclose(claimed, actual, rel_tol=1e-6)


def relative_gap(objective: float, bound: float) -> float:
    return max(bound - objective, 0.0) / bound if bound > 0 else 0.0
