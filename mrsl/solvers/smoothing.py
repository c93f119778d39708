"""Finds good prices by descending a smoothed copy of the bound.

Each max(., 0) of the bound becomes a ramp of small width, centred on the last estimate of the
fractional plan (the proximal method of multipliers). The slopes along the ramps are the next
estimate. Nothing here needs to be exact: whatever prices come out are valued by `valuation`.
"""

from itertools import islice

import attrs
import numpy as np

from mrsl.model.vectors import Floats, total_by
from mrsl.solvers.descent import descend, dot
from mrsl.solvers.filling import Checkpoint
from mrsl.solvers.market import Market, Prices, finite_or_zero

import os
P=lambda k,d: float(os.environ.get(k,d))
SIG,THETA,CL,CP,CM=P('SIG',1),P('THETA',.1),P('CL',1),P('CP',1),P('CM',1)
EVALS=[0]

@attrs.frozen(eq=False)
class Estimate:
    """Prices, and the fractional plan that goes with them."""

    prices: Prices
    opening: Floats  # (sites,): between 0 and 1
    uptake: Floats  # (pairs,): the share of the row that goes there if the site opens


@attrs.frozen(eq=False)
class Scales:
    """Typical sizes, which make the ramps and the steps independent of the units."""

    patient: Floats  # (patients,): about the value of one such person
    person: float  # the value of a person who is barely worth serving
    site: float  # about the least gain that matters at a site
    budget_price: float


def refined(
    market: Market,
    estimate: Estimate,
    scales: Scales,
    width: float,
    steps: int,
    checkpoint: Checkpoint,
    settled: float = 0.0,
) -> Estimate:
    """One round of descent. `width` is that of the ramps, as a share of the typical sizes."""
    bound = _SmoothBound(market, estimate, scales, width)
    point = bound.pack(estimate.prices)
    heights = []
    for point, height in islice(descend(bound, point), steps):  # noqa: B007, B020
        checkpoint()
        heights.append(height)
        if len(heights) > 4 and heights[-5] - height < settled:
            break
    return bound.unpack(point)


class _SmoothBound:
    """A function of one vector: the budget, stock, bed and patient prices, each in its `unit`."""

    def __init__(self, market: Market, centre: Estimate, scales: Scales, width: float) -> None:
        economy, arrays = market.economy, market.economy.arrays
        self.market, self.centre = market, centre
        self.patients, self.row = market.rows()
        self.cell, self.site, self.value = market.cells, market.site, market.value
        self.count = market.count
        self.base_cost = finite_or_zero(economy.base_cost)
        self.fixed_cost = arrays.fixed_cost
        self.least_opening, self.most_opening = market.must_open * 1.0, market.may_open * 1.0
        self.opening = np.clip(centre.opening, self.least_opening, self.most_opening)
        self.uptake = centre.uptake

        self.needs = arrays.needs[:, economy.scarce]  # (classes, scarce supplies)
        delivered = economy.delivered[economy.scarce]
        self.delivered = finite_or_zero(delivered)
        self.barred = np.where(np.isinf(delivered), 1e200, 0)
        stock = economy.stock[economy.scarce]
        self.capacity = finite_or_zero(economy.capacity)
        self.ends = np.cumsum([1, stock.size, len(self.capacity)]).tolist()
        self.limits = np.concatenate([
            [economy.budget], finite_or_zero(stock).ravel(), self.capacity * 0,
            arrays.count[self.patients],
        ])  # fmt: skip

        self.pair_ramp = width * scales.patient[market.patient]
        self.pair_slope, self.pair_weight = 1 / self.pair_ramp, self.count * self.pair_ramp
        self.site_ramp = SIG * width * np.maximum(centre.prices.budget * self.fixed_cost, scales.site)
        unit_value = scales.person / np.maximum(self.needs.max(axis=0), 1e-100)
        self.depot_ramp = (THETA * width * unit_value)[:, None, None]
        self.unit = self._units(scales, width, unit_value, stock)
        self.latest: tuple[Floats, Floats, Floats] | None = None

    def _units(self, scales: Scales, width: float, unit_value: Floats, stock: Floats) -> Floats:
        """1 / sqrt(curvature) for each price, roughly; 0 for a price that must stay 0."""
        economy = self.market.economy
        beds = np.where(np.isfinite(economy.capacity), np.maximum(self.capacity, 1), np.inf)
        squared = [
            [CL * scales.budget_price / max(economy.budget, 1e-100)],
            CP * (unit_value[:, None] / np.where(stock > 0, stock, np.inf)).ravel(),
            CM * scales.person / beds,
            scales.patient[self.patients] / economy.arrays.count[self.patients],
        ]
        return np.sqrt(width * np.concatenate(squared))

    def pack(self, prices: Prices) -> Floats:
        parts = [prices.budget], prices.stock.ravel(), prices.bed, prices.patient[self.patients]
        return np.concatenate(parts) / np.where(self.unit > 0, self.unit, 1)

    def unpack(self, point: Floats) -> Estimate:
        if self.latest is None or self.latest[0] is not point:
            self(point)
        assert self.latest is not None
        _, opening, uptake = self.latest
        budget_price, stock_price, bed_price, row_price = self._split(point * self.unit)
        patient_price = np.zeros(len(self.centre.prices.patient))
        patient_price[self.patients] = row_price
        prices = Prices(budget_price, stock_price, bed_price, patient_price)
        return Estimate(prices, opening, uptake)

    def _split(self, prices: Floats) -> tuple[float, Floats, Floats, Floats]:
        first, second, third = self.ends
        stock_price = prices[first:second].reshape(self.centre.prices.stock.shape)
        return float(prices[0]), stock_price, prices[second:third], prices[third:]

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        EVALS[0]+=1
        prices = point * self.unit
        budget_price, stock_price, bed_price, row_price = self._split(prices)
        person_price = budget_price * self.base_cost + bed_price[:, None]
        if self.needs.size:
            unit_price, share = self._sourcing(budget_price, stock_price)
            person_price += (self.needs @ unit_price).T

        reduced = self.value - person_price.ravel()[self.cell] - row_price[self.row]
        uptake = np.minimum(np.maximum(self.uptake + reduced * self.pair_slope, 0), 1)
        people, shift = uptake * self.count, uptake - self.uptake
        surplus = people * reduced - 0.5 * self.pair_weight * shift * shift
        gain = np.bincount(self.site, surplus, len(bed_price))
        gain = gain + bed_price * self.capacity - budget_price * self.fixed_cost
        opening = self.opening + gain / self.site_ramp
        opening = np.minimum(np.maximum(opening, self.least_opening), self.most_opening)
        shift = opening - self.opening
        height = dot(prices, self.limits) + opening @ gain - 0.5 * self.site_ramp @ (shift * shift)
        self.latest = point, opening, uptake

        people *= opening[self.site]
        heads = np.bincount(self.cell, people, self.base_cost.size)
        used = np.empty(len(prices))
        first, second, third = self.ends
        used[0] = heads @ self.base_cost.ravel() + opening @ self.fixed_cost
        heads = heads.reshape(self.base_cost.shape)
        if self.needs.size:
            flows = share * (heads @ self.needs).T[:, None, :]
            used[0] += dot(flows.ravel(), self.delivered.ravel())
            used[first:second] = flows.sum(axis=2).ravel()
        used[second:third] = heads.sum(axis=1) - opening * self.capacity
        used[third:] = np.bincount(self.row, people, len(row_price))
        return float(height), (self.limits - used) * self.unit

    def _sourcing(self, budget_price: float, stock_price: Floats) -> tuple[Floats, Floats]:
        """A soft minimum over depots: the price (supplies, sites), and each depot's share."""
        offers = budget_price * self.delivered + stock_price[:, :, None] + self.barred
        cheapest = offers.min(axis=1, keepdims=True)
        share = np.exp(np.maximum(cheapest - offers, -40 * self.depot_ramp) / self.depot_ramp)
        total = share.sum(axis=1, keepdims=True)
        return (cheapest - self.depot_ramp * np.log(total))[:, 0, :], share / total
