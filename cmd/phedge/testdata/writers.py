"""Writes folders of scenario models with a real modelling library.

Usage: writers.py LIBRARY FOLDER

FOLDER/written.json lists their configs. Each comes with the optimum that HiGHS
finds for the extensive form, which is built from the data and not from the files.
"""

import itertools
import json
import math
import random
import sys
from dataclasses import dataclass, field
from pathlib import Path

import highspy


@dataclass
class Variable:
    lower: float = 0
    upper: float = math.inf
    cost: float = 0
    integer: bool = False
    fixed: bool = False


@dataclass
class Scenario:
    """Variables are keyed by name and stage. Each row says: terms >= side."""

    path: tuple
    variables: dict = field(default_factory=dict)
    rows: dict = field(default_factory=dict)

    def used(self, key):
        return self.variables[key].cost or any(terms.get(key) for terms, _ in self.rows.values())


def scenario(seed, path):
    """A plant stocks up, and hedges with contracts that pay nothing in some scenarios."""
    s, last = Scenario(path), len(path) + 1

    def known(stage):
        return random.Random(repr((seed, path[: stage - 1])))

    draw = known(last)
    supply = {}
    for plant in ("wind", "coal", "gas"):
        works = draw.random() < 0.6
        s.variables[plant, last] = Variable(upper=4, cost=works * draw.uniform(0.5, 3))
        supply[plant, last] = works * 0.9
    s.variables["start", last] = Variable(upper=1, cost=4.5, integer=seed % 2 == 1, fixed=draw.random() < 0.4)
    supply["start", last] = 5
    s.variables["pay", last] = Variable(lower=-math.inf, cost=1)
    settle = {("pay", last): 1}
    for t in range(1, last + 1):
        now = known(t)
        s.variables["make", t] = Variable(upper=12, cost=1 + t / 3)
        s.variables["rush", t] = Variable(cost=7)
        s.variables["keep", t] = Variable(cost=0.1)
        terms = {("make", t): 1, ("rush", t): 1, ("keep", t): -1}
        terms |= {("keep", t - 1): 1} if t > 1 else {}
        s.rows["need", t] = (terms | (supply if t == last else {}), now.uniform(3, 25))
        for contract in ("swap", "floor") if t < last else ():
            lower = now.choice([0, 1, -2])
            s.variables[contract, t] = Variable(lower, lower + now.randint(2, 9), integer=seed % 2 == 1)
            settle[contract, t] = (draw.random() < 0.6) * draw.uniform(-2, 4)
    s.rows["settle", last] = (settle, 0)
    return s


def optimum(scenarios):
    h = highspy.Highs()
    h.silent()
    h.setOptionValue("mip_rel_gap", 0)
    copies, objective = {}, 0
    for s in scenarios:
        own = {}
        for (name, t), v in s.variables.items():
            node = (name, s.path[: t - 1])
            if node not in copies:
                add = h.addIntegral if v.integer else h.addVariable
                copies[node] = add(lb=v.upper if v.fixed else v.lower, ub=v.upper)
            own[name, t] = copies[node]
            objective = objective + v.cost / len(scenarios) * copies[node]
        for terms, side in s.rows.values():
            h.addConstr(sum(a * own[key] for key, a in terms.items()) >= side)
    h.minimize(objective)
    assert h.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return h.getObjectiveValue()


def finite(bound):
    return bound if math.isfinite(bound) else None


def write_pyomo(s, path, names=True, stated=False):
    """With stated, bounds are constraints and nothing is fixed, as the warning advises."""
    import pyomo.environ as pyo

    m, x = pyo.ConcreteModel(), {}
    m.rows = pyo.ConstraintList()
    for name in dict.fromkeys(name for name, _ in s.variables):
        m.add_component(name, pyo.Var([t for other, t in s.variables if other == name]))
    for (name, t), v in s.variables.items():
        own = x[name, t] = m.component(name)[t]
        own.domain = pyo.Integers if v.integer else pyo.Reals
        own.bounds = (finite(v.lower), finite(v.upper))
        if stated and math.isfinite(v.upper):
            m.rows.add((v.upper if v.fixed else v.lower, own, v.upper))
        elif v.fixed:
            own.fix(v.upper)
    for (name, t), (terms, side) in s.rows.items():
        m.add_component(f"{name}{t}", pyo.Constraint(expr=sum(a * x[key] for key, a in terms.items()) >= side))
    m.cost = pyo.Objective(expr=sum(v.cost * x[key] for key, v in s.variables.items()))
    m.write(str(path), io_options={"symbolic_solver_labels": names})


def write_pulp(s, path):
    import pulp

    m, x = pulp.LpProblem("plant"), {}
    # Since version 3.3 a variable belongs to its problem.
    add = getattr(m, "add_variable", pulp.LpVariable)
    for (name, t), v in s.variables.items():
        lower = v.upper if v.fixed else finite(v.lower)
        x[name, t] = add(f"{name}({t})", lower, finite(v.upper), "Integer" if v.integer else "Continuous")
    m += pulp.lpSum(v.cost * x[key] for key, v in s.variables.items())
    for (name, t), (terms, side) in s.rows.items():
        m += pulp.lpSum(a * x[key] for key, a in terms.items()) >= side, f"{name}({t})"
    (m.writeLP if path.suffix == ".lp" else m.writeMPS)(str(path))


def write_linopy(s, path):
    """A plant that does not work is not declared, which shifts all later numbers."""
    import linopy
    import pandas as pd

    m, x = linopy.Model(), {}
    for name in dict.fromkeys(name for name, _ in s.variables):
        own = {t: v for (other, t), v in s.variables.items() if other == name}
        if name in ("wind", "coal", "gas") and not s.used((name, *own)):
            continue
        stage = pd.Index(list(own), name="stage")
        lower = pd.Series([float(v.upper if v.fixed else v.lower) for v in own.values()], stage)
        upper = pd.Series([float(v.upper) for v in own.values()], stage)
        declared = m.add_variables(lower, upper, name=name, integer=any(v.integer for v in own.values()))
        x |= {(name, t): declared.sel(stage=t, drop=True) for t in own}
    for (name, t), (terms, side) in s.rows.items():
        m.add_constraints(sum(a * x[key] for key, a in terms.items() if a) >= side, name=f"{name}{t}")
    m.add_objective(sum(v.cost * x[key] for key, v in s.variables.items() if v.cost))
    m.to_file(path, explicit_coordinate_names=True, progress=False)


# Each way to write has its suffix, its options, and the warning that it may get.
WAYS = {
    "pyomo": [
        (write_pyomo, ".lp", {}, "omitted_variables"),
        (write_pyomo, ".mps", {}, "omitted_variables"),
        (write_pyomo, ".lp", {"stated": True}, ""),
    ],
    "pulp": [(write_pulp, ".lp", {}, "omitted_variables"), (write_pulp, ".mps", {}, "omitted_variables")],
    "linopy": [(write_linopy, ".lp", {}, ""), (write_linopy, ".mps", {}, "")],
}


def main(library, root):
    written = []
    for seed, branches in enumerate([(4,), (5,), (2, 3), (3, 2), (2, 2, 2)]):
        if library == "linopy" and seed not in (1, 2):
            continue  # It takes half a second to build a model.
        scenarios = [scenario(seed, path) for path in itertools.product(*map(range, branches))]
        best = optimum(scenarios)
        for k, (write, suffix, options, warning) in enumerate(WAYS[library]):
            folder = root / f"seed{seed}-way{k}"
            folder.mkdir()
            for n, s in enumerate(scenarios):
                write(s, folder / f"s{n}{suffix}", **options)
            config = folder / "config.yaml"
            config.write_text('stage_pattern: "*({stage})"\nscenarios: {models: .}\n')
            written.append({"config": str(config), "optimum": best, "warning": warning})
    if library == "pyomo":
        (root / "unnamed").mkdir()
        for n in range(4):
            write_pyomo(scenario(0, (n,)), root / "unnamed" / f"s{n}.lp", names=False)
    (root / "written.json").write_text(json.dumps(written))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
