"""The three methods. Each is a generator of ever better plans and bounds."""

from collections.abc import Generator, Iterator
from itertools import islice

import numpy as np

from mrsl.model.magnitudes import value_ceilings
from mrsl.solvers.branching import MOST_MIP_PAIRS, Tree
from mrsl.solvers.candidates import Candidates, list_nearest
from mrsl.solvers.economy import Economy
from mrsl.solvers.finishing import finish, improved
from mrsl.solvers.greedy import greedy
from mrsl.solvers.host import Best, Host
from mrsl.solvers.ledger import NOBODY, Ledger
from mrsl.solvers.pricing import MOST_PAIRS, Root, first_root, rounds
from mrsl.solvers.proving import prove
from mrsl.solvers.rounding import dived, likely_sites, rounded_plan, settled
from mrsl.core.measures import objective_of
from mrsl.solvers.smoothing import P
LOG=P('LOG',0)

def baseline(economy: Economy) -> Best:
    plan = finish(economy, NOBODY, lambda: None)
    bound = float((value_ceilings(economy.arrays) * economy.arrays.count).sum())
    return Best(plan, objective_of(economy.arrays, plan.assignments), bound)


def auto(economy: Economy, gap: float, host: Host) -> Iterator[Best]:
    import time;t=time.time()
    cp=host.checkpoint
    if not economy.is_knapsack: host.expect_mip()
    best = baseline(economy)
    yield best
    best = improved(best, economy, finish(economy, greedy(Ledger(economy), cp).assignments(), cp))
    yield best
    n,m=len(economy.arrays.count),len(economy.usable)
    lists=list_nearest(economy, m if n*m<1e5 else 4,cp)
    root=first_root(economy,lists,best)
    if LOG: print('start',best.objective,time.time()-t)
    for root,width in islice(rounds(root,cp),int(P('R',14))):
        last=best.bound
        best=best.with_bound(root.node.valued.bound); yield best
        if LOG: print('round',width,root.node.valued.bound,best.objective,root.node.fractional.sum(),len(root.lists.site),time.time()-t)
        if last-root.node.valued.bound<max(gap,1e-4)*best.bound*3:
            s=likely_sites(root.node)
            best=improved(best,economy,rounded_plan(settled(root.node.deciding(s,~s),cp),cp)); yield best
            if abs(last-root.node.valued.bound)<.05*(best.bound-best.target(gap)): break
    if LOG: print('rounded',best.objective,time.time()-t)
    d=dived(root.node,cp);s=likely_sites(d)
    best=improved(best,economy,rounded_plan(settled(d.deciding(s,~s),cp),cp)); yield best
    if LOG: print('dived',best.objective,time.time()-t)
    yield from Tree(root.node,best,gap,host).explore()
