"""The objective and the cost of a plan."""

import numpy as np

from mrsl.core.plan import Assignments, Plan
from mrsl.model.arrays import Arrays
from mrsl.model.score import Cost
from mrsl.model.vectors import Floats, Ints


def values_of(arrays: Arrays, patient: Ints, site: Ints) -> Floats:
    """What one person is worth on each pair: 0 where the site is out of reach."""
    distance = arrays.patient_routes.between(patient, site)
    value = arrays.value_at(patient, distance)
    # A value is infinite only at a forbidden site, which the instance's own check passes over.
    return np.where(arrays.in_reach(distance) & np.isfinite(value), value, 0.0)


def objective_of(arrays: Arrays, assignments: Assignments) -> float:
    values = values_of(arrays, assignments.patient, assignments.site)
    return float((values * assignments.count).sum())


def cost_of(arrays: Arrays, plan: Plan) -> Cost:
    """A shipment with no route has no price, and adds nothing."""
    site, capacity = plan.shelters.site, plan.shelters.capacity
    shipments, vehicle = plan.shipments, arrays.vehicle
    distance = arrays.depot_routes.between(shipments.depot, shipments.site)
    routed = np.isfinite(distance)
    supply, quantity = shipments.supply[routed], shipments.quantity[routed]
    share = arrays.volume[supply] / vehicle.volume
    return Cost(
        fixed=float(arrays.fixed_cost[site].sum()),
        capacity=float((arrays.capacity_cost[site] * capacity).sum()),
        operating=float((arrays.operating_cost[site] * capacity).sum()),
        procurement=float((arrays.unit_cost[supply] * quantity).sum()),
        vehicle=float((share * vehicle.cost * quantity).sum()),
        transport=float((share * vehicle.cost_per_distance * distance[routed] * quantity).sum()),
    )


def delivered_costs(arrays: Arrays) -> Floats:
    """(supplies, depots, sites): the cost of one unit, delivered. Infinite with no route."""
    depots, sites = np.arange(len(arrays.depot_ids)), np.arange(len(arrays.site_ids))
    distance = arrays.depot_routes.between(depots[:, None], sites[None, :])
    routed, vehicle = np.isfinite(distance), arrays.vehicle
    trip = vehicle.cost + vehicle.cost_per_distance * np.where(routed, distance, 0)
    share = (arrays.volume / vehicle.volume)[:, None, None]
    return np.where(routed, arrays.unit_cost[:, None, None] + share * trip, np.inf)
