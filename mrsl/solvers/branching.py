"""Branch and bound on the sites, with the priced bound at every node."""

import heapq
from collections.abc import Iterator
from itertools import count

import numpy as np

from mrsl.core.plan import Plan
from mrsl.solvers.finishing import finish, improved
from mrsl.solvers.host import Best, Host
from mrsl.solvers.knapsack import pack, relax
from mrsl.solvers.node import Node
from mrsl.solvers.proving import prove
from mrsl.solvers.rounding import likely_sites, rounded_plan, settled
from mrsl.solvers.smoothing import P

MOST_MIP_PAIRS = 30_000
_WIDTHS = (P('N1',0.02), P('N2',0.005))
_STEPS = int(P('NS',20))
LOG=P('LOG',0)

class Tree:
    """Every plan is in an open node, or is worth no more than `_ceiling`."""

    def __init__(self, root: Node, best: Best, gap: float, host: Host) -> None:
        self.best, self._gap, self._host = best, gap, host
        self._economy = root.market.economy
        self._ceiling = 0.0
        self._open: list[tuple[float, int, Node, bool]] = []  # -bound, order, node, is sharp
        self._order = count()
        self._rounded: set[bytes] = set()
        self._push(root, best.bound, is_sharp=True)

    def explore(self) -> Iterator[Best]:
        """Take the node of highest bound, one at a time, until none is left."""
        while self._open:
            self._host.checkpoint()
            minus_bound, _, node, is_sharp = heapq.heappop(self._open)
            if LOG: print('node',-minus_bound,self.best.objective,is_sharp,node.market.undecided.sum(),node.fractional.sum(),len(node.market.site))
            if self._is_worth_searching(-minus_bound):
                (self._expand if is_sharp else self._sharpen)(node, -minus_bound)
            highest = -self._open[0][0] if self._open else 0.0
            self.best = self.best.with_bound(max(highest, self._ceiling))
            yield self.best

    @property
    def _target(self) -> float:
        return self.best.target(self._gap)

    def _is_worth_searching(self, bound: float) -> bool:
        if bound <= self._target:
            self._set_aside(bound)
        return bound > self._target

    def _set_aside(self, bound: float) -> None:
        self._ceiling = max(self._ceiling, bound)

    def _offer(self, plan: Plan | None) -> None:
        if plan is not None:
            self.best = improved(self.best, self._economy, plan)

    def _push(self, node: Node, bound: float, is_sharp: bool) -> None:
        bound = min(bound, node.valued.bound)
        if not node.market.is_empty and self._is_worth_searching(bound):
            # Among equal bounds the newest goes first, which leads down to a plan.
            heapq.heappush(self._open, (-bound, -next(self._order), node, is_sharp))

    def _sharpen(self, node: Node, bound: float) -> None:
        if not node.market.undecided.any():
            node = settled(node.as_leaf(node.market.must_open), self._host.checkpoint)
            self._round(node)
        else:
            for width in _WIDTHS:
                slack = bound - self._target
                node = node.sharpened(width, _STEPS, self._host.checkpoint, slack *P('NSE',.003))
                if (bound := min(bound, node.valued.bound)) <= self._target:
                    break
        self._push(node, bound, is_sharp=True)

    def _round(self, node: Node) -> None:
        """Try the sites that the node leans to, unless they were tried or cannot win."""
        sites = likely_sites(node)
        if sites.tobytes() in self._rounded:
            return
        self._rounded.add(sites.tobytes())
        leaf = node.as_leaf(sites) if node.market.undecided.any() else node
        if leaf is not node and leaf.valued.bound > self._target:
            leaf = settled(leaf, self._host.checkpoint)
        if leaf.valued.bound > self._target:
            self._offer(rounded_plan(leaf, self._host.checkpoint))

    def _expand(self, node: Node, bound: float) -> None:
        self._round(node)
        if not self._is_worth_searching(min(bound, node.valued.bound)):
            return
        was_leaf = not node.market.undecided.any()
        node, left_out = node.narrowed(self._target)
        self._set_aside(left_out)
        if was_leaf:
            self._set_aside(min(bound, self._solve_leaf(node)))
        elif node.market.undecided.any():
            self._split_on_number(node, bound) or self._split(node, bound)
        else:
            self._push(node, bound, is_sharp=False)

    def _split_on_number(self, node: Node, bound: float) -> bool:
        """Among many alike sites, closing one only moves the fraction to the next."""
        fewest, most = node.market.shelters
        whole, part = divmod(float(node.estimate.opening[node.market.may_open].sum()), 1)
        if not (fewest <= whole < most and P('NB',.05) < part < 1 - P('NB',.05)):
            return False
        self._push(node.with_shelters(fewest, int(whole)), bound, is_sharp=False)
        self._push(node.with_shelters(int(whole) + 1, most), bound, is_sharp=False)
        return True

    def _split(self, node: Node, bound: float) -> None:
        opening, undecided = node.estimate.opening, node.market.undecided
        if node.fractional.any():
            urgency = np.minimum(opening, 1 - opening) * self._economy.arrays.fixed_cost
        else:
            urgency = -abs(node.valued.gain)
        site = np.arange(len(opening)) == np.where(undecided, urgency, -np.inf).argmax()
        nothing, leans_open = np.zeros_like(site), bool(opening[site][0] > 0.5)
        for opens in (not leans_open, leans_open):
            child = node.deciding(site, nothing) if opens else node.deciding(nothing, site)
            same_prices = opens == leans_open and not node.fractional.any()
            self._push(child, bound, is_sharp=same_prices and child.market.undecided.any())

    def _solve_leaf(self, leaf: Node) -> float:
        """Find the best plan for decided sites. Returns a bound on all of them."""
        market, checkpoint = leaf.market, self._host.checkpoint
        bound = leaf.valued.bound
        if self._economy.is_knapsack:
            slack = self._target - self.best.objective
            packed = pack(relax(market, checkpoint), self._target, slack, checkpoint)
            self._offer(finish(self._economy, packed.assignments, checkpoint))
            bound = min(bound, packed.bound)
        if bound > self._target and 0 < len(market.site) <= MOST_MIP_PAIRS:
            known = rounded_plan(leaf, checkpoint)
            proof = prove(market, known, leaf.valued.bound, self._gap, self._host)
            self._offer(proof.plan)
            bound = min(bound, proof.bound)
        return max(bound if len(market.site) else 0.0, leaf.valued.unlisted_bound)
