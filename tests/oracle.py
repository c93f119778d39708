"""The model again in plain Python, sharing no code with the library. It works on documents."""

import math
from collections import Counter, defaultdict
from itertools import product

import highspy
import pytest


def distance(instance, table, origin, site):
    if (routes := instance.get("distances", {}).get(table)) is not None:
        return routes.get(origin["id"], {}).get(site["id"])
    here, there = origin["location"], site["location"]
    if "x" in here:
        return math.dist((here["x"], here["y"]), (there["x"], there["y"]))
    return 2 * 6371.0088 * math.asin(math.dist(_on_sphere(here), _on_sphere(there)) / 2)


def _on_sphere(at):
    lon, lat = math.radians(at["lon"]), math.radians(at["lat"])
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)


def class_of(instance, patient):
    ranked = sorted(instance.get("classes", []), key=lambda each: -each["min_severity"])
    return next((each for each in ranked if each["min_severity"] <= patient["severity"]), {})


def needs_of(instance, patient):
    return class_of(instance, patient).get("needs", {})


def worth(instance, patient, site):
    """None when the patient may not go there."""
    apart, reach = distance(instance, "patient_site", patient, site), instance.get("max_distance")
    if apart is None or (reach is not None and apart > reach) or site.get("status") == "forbidden":
        return None
    objective = {"min_distance": 0, "distance_power": 1} | instance.get("objective", {})
    counted = max(apart, objective["min_distance"]) ** objective["distance_power"]
    return patient["severity"] / counted + class_of(instance, patient).get("bonus", 0)


def bed_cost(site):
    return site["capacity_cost"] + site["operating_cost"]


def limit(amount):
    return math.inf if amount is None else amount


def held(depot, supply):
    return math.inf if depot.get("stock") is None else limit(depot["stock"].get(supply, 0))


def unit_prices(instance):
    """By (depot, site, supply), where there is a route."""
    prices = {}
    tables = (instance.get(name, []) for name in ("depots", "sites", "supplies"))
    for depot, site, supply in product(*tables):
        if (apart := distance(instance, "depot_site", depot, site)) is not None:
            vehicle = instance["vehicle"]
            trip = vehicle["cost"] + apart * vehicle["cost_per_distance"]
            price = supply["unit_cost"] + trip * supply["volume"] / vehicle["volume"]
            prices[depot["id"], site["id"], supply["id"]] = price
    return prices


def new_highs():
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0)
    model.setOptionValue("mip_abs_gap", 0)
    model.setOptionValue("mip_feasibility_tolerance", 1e-9)
    return model


def _add_shipping(model, instance, needed):
    """Returns the cost of shipping what is needed at each (site, supply)."""
    cost, into, out_of = model.expr(), defaultdict(model.expr), defaultdict(model.expr)
    for (depot, site, supply), price in unit_prices(instance).items():
        units = model.addVariable()
        cost += price * units
        into[site, supply] += units
        out_of[depot, supply] += units
    for key, amount in needed.items():
        model.addConstr(into[key] - amount >= 0)
    depots = {depot["id"]: depot for depot in instance.get("depots", [])}
    for (depot, supply), units in out_of.items():
        model.addConstr(units <= held(depots[depot], supply))
    return cost


def optimum(instance):
    """The paper's full model in HiGHS."""
    model = new_highs()
    value, cost = model.expr(), model.expr()
    served, needed = defaultdict(model.expr), defaultdict(model.expr)
    for site in instance["sites"]:
        opens, load = model.addIntegral(int(site.get("status") == "required"), 1), model.expr()
        for row, patient in enumerate(instance["patients"]):
            if (each := worth(instance, patient, site)) is not None:
                people = model.addIntegral(0, patient.get("count", 1))
                model.addConstr(people <= patient.get("count", 1) * opens)
                value += each * people
                load += people
                served[row] += people
                for supply, units in needs_of(instance, patient).items():
                    needed[site["id"], supply] += units * people
        model.addConstr(load <= limit(site.get("max_capacity")))
        cost += site["fixed_cost"] * opens + bed_cost(site) * load
    if not served:
        return 0
    for row, people in served.items():
        model.addConstr(people <= instance["patients"][row].get("count", 1))
    model.addConstr(cost + _add_shipping(model, instance, needed) <= instance["budget"])
    model.maximize(value)
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue()


def brute_force(instance):
    """Every way to place every person. There must be no supplies, and no head counts."""
    patients, sites, best = instance["patients"], instance["sites"], 0
    options = [
        [(None, 0)]
        + [
            (at, each)
            for at, site in enumerate(sites)
            if (each := worth(instance, patient, site)) is not None
        ]
        for patient in patients
    ]
    for choice in product(*options):
        load = Counter(at for at, _ in choice if at is not None)
        cost = sum(sites[at]["fixed_cost"] + bed_cost(sites[at]) * n for at, n in load.items())
        if cost <= instance["budget"] and all(
            n <= limit(sites[at].get("max_capacity")) for at, n in load.items()
        ):
            best = max(best, sum(each for _, each in choice))
    return best


class Books:
    """A plan's totals. Each `check` asserts a part of the contract."""

    def __init__(self, instance, plan):
        self.instance, self.prices = instance, unit_prices(instance)
        self.patients, self.sites, self.depots = (
            {row["id"]: row for row in instance.get(name, [])}
            for name in ("patients", "sites", "depots")
        )
        self.beds = {each["site"]: each["capacity"] for each in plan["shelters"]}
        self.served, self.load, self.needed, self.received, self.sent = (
            Counter() for _ in range(5)
        )
        self.objective = self.shipping = 0
        for row in plan["assignments"]:
            patient = self.patients[row["patient"]]
            self.objective += worth(instance, patient, self.sites[row["site"]]) * row["count"]
            self.served[row["patient"]] += row["count"]
            self.load[row["site"]] += row["count"]
            for supply, units in needs_of(instance, patient).items():
                self.needed[row["site"], supply] += units * row["count"]
        for row in plan["shipments"]:
            self.shipping += self.prices[row["depot"], row["site"], row["supply"]] * row["quantity"]
            self.received[row["site"], row["supply"]] += row["quantity"]
            self.sent[row["depot"], row["supply"]] += row["quantity"]
        opened = [(self.sites[site], beds) for site, beds in self.beds.items()]
        self.cost = self.shipping + sum(
            site["fixed_cost"] + bed_cost(site) * n for site, n in opened
        )

    def check_feasible_and_lean(self):
        budget = self.instance["budget"]
        assert self.cost <= budget + max(1e-6, 1e-11 * budget)
        required = {name for name, site in self.sites.items() if site.get("status") == "required"}
        assert self.beds == {site: self.load[site] for site in required | set(+self.load)}
        assert all(
            n <= limit(self.sites[site].get("max_capacity")) for site, n in self.beds.items()
        )
        assert all(n <= self.patients[name].get("count", 1) for name, n in self.served.items())
        assert +self.received == pytest.approx(+self.needed, abs=1e-6)
        assert all(n <= held(self.depots[d], supply) + 1e-6 for (d, supply), n in self.sent.items())

    def check_nobody_else_fits(self):
        for (name, patient), site in product(self.patients.items(), self.beds):
            has_room = self.load[site] < limit(self.sites[site].get("max_capacity"))
            is_waiting = self.served[name] < patient.get("count", 1)
            if (
                has_room
                and is_waiting
                and worth(self.instance, patient, self.sites[site]) is not None
            ):
                needs = needs_of(self.instance, patient).items()
                extra = bed_cost(self.sites[site]) + sum(self._price(site, *need) for need in needs)
                assert self.cost + extra > self.instance["budget"], (name, site)

    def _price(self, site, supply, units):
        """Of so many more units, from the stock that is left."""
        offers = sorted(
            (price, depot)
            for (depot, *rest), price in self.prices.items()
            if rest == [site, supply]
        )
        total = 0
        for price, depot in offers:
            taken = min(units, max(held(self.depots[depot], supply) - self.sent[depot, supply], 0))
            total, units = total + price * taken, units - taken
        return total if units < 1e-13 else math.inf

    def check_cheapest_shipping(self):
        if +self.needed:
            model = new_highs()
            model.minimize(_add_shipping(model, self.instance, +self.needed))
            assert self.shipping == pytest.approx(model.getObjectiveValue(), rel=1e-8, abs=1e-8)
