"""The paper's model in full, with a variable for every pair, for other solvers to read."""

import attrs
import numpy as np

from mrsl.core.measures import delivered_costs
from mrsl.model.arrays import Arrays
from mrsl.model.geometry import RouteTable
from mrsl.model.vectors import Floats, Ints
from mrsl.solvers.mip import Mip, MipBuilder


@attrs.frozen(eq=False)
class FullModel:
    """Names are made of positions in the instance's tables, never of the user's text."""

    mip: Mip
    variables: list[str]
    rows: list[str]


def full_model(arrays: Arrays) -> FullModel:
    """maximise sum value[i,j] * x[i,j], within the rows below."""
    patient, site = _pairs(arrays)
    delivered = np.where(arrays.stock.T[:, :, None] > 0, delivered_costs(arrays), np.inf)
    supply, depot, to_site = np.nonzero(np.isfinite(delivered))
    sites, supplies = np.arange(len(arrays.site_ids)), len(arrays.supply_ids)
    most_beds = np.minimum(arrays.max_capacity, arrays.count.sum())
    value = arrays.value_at(patient, arrays.patient_routes.between(patient, site))
    model = MipBuilder()
    x = model.variables(arrays.count[patient], True, value)
    y = model.variables(np.where(arrays.forbidden, 0.0, 1.0), True)
    z = model.variables(most_beds, False)
    q = model.variables(np.full(len(supply), np.inf), False)
    variables = [
        *_names("x", patient, site),
        *_names("y", sites),
        *_names("z", sites),
        *_names("q", depot, to_site, supply),
    ]
    row_names: list[str] = []

    def rows(names: list[str], limit: Floats | float = 0.0) -> Ints:
        row_names.extend(names)
        return model.rows(np.zeros(len(names)) + limit)

    # sum_j x[i,j] <= count[i]
    model.add(rows(_names("once", np.arange(len(arrays.count))), arrays.count)[patient], x, 1)
    # x[i,j] <= count[i] * y[j]
    model.add(linked := rows(_names("open", patient, site)), x, 1)
    model.add(linked, y[site], -arrays.count[patient])
    # sum_i x[i,j] <= z[j] <= max_capacity[j] * y[j]
    model.add((load := rows(_names("load", sites)))[site], x, 1)
    model.add(load, z, -1)
    model.add(beds := rows(_names("beds", sites)), z, 1)
    model.add(beds, y, -most_beds)
    # sum_i need[i,k] * x[i,j] <= sum_d q[d,j,k]
    needs = rows(_names("need", *np.indices((len(sites), supplies)))).reshape(len(sites), supplies)
    model.add(needs[site], x[:, None], arrays.needs[arrays.patient_class[patient]])
    model.add(needs[to_site, supply], q, -1)
    # sum_j q[d,j,k] <= stock[d,k]
    limited, stock = np.isfinite(arrays.stock), np.zeros(arrays.stock.shape, dtype=np.intp)
    stock[limited] = rows(_names("stock", *np.nonzero(limited)), arrays.stock[limited])
    model.add(stock[depot, supply], q, limited[depot, supply])
    # cost <= budget
    model.add(budget := rows(["budget"], arrays.budget), y, arrays.fixed_cost)
    model.add(budget, z, arrays.capacity_cost + arrays.operating_cost)
    model.add(budget, q, delivered[supply, depot, to_site])
    mip = model.build()
    mip.lower[y] = arrays.required
    return FullModel(mip, variables, row_names)


def _pairs(arrays: Arrays) -> tuple[Ints, Ints]:
    """Every patient and allowed site in reach of each other."""
    if isinstance(routes := arrays.patient_routes, RouteTable):
        patient, site = routes.ends()
    else:
        patient, site = np.indices((len(arrays.count), len(arrays.site_ids))).reshape(2, -1)
    usable = ~arrays.forbidden[site] & arrays.in_reach(routes.between(patient, site))
    return patient[usable], site[usable]


def _names(prefix: str, *positions: Ints) -> list[str]:
    columns = (np.ravel(each).tolist() for each in positions)
    return ["_".join(map(str, (prefix, *each))) for each in zip(*columns, strict=True)]
