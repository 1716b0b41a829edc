"""Takes a model from its own tool, and writes the answer back. No tool is imported unasked."""

import itertools
import os
from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np

from ._command import Error, InfeasibleError, Options, run, scratch, settings
from ._program import Program, Row, Terms, Variable, solve_stub
from ._result import Result, result_of


def solve(model: Any, **options: Unpack[Options]) -> Result:
    """Solves a file, or a PuLP, Pyomo, linopy or COBRApy model, and selects among its optima.

    Without goals, the one of least norm is selected. The answer is also written into the
    model. Bad input raises Error, and Ctrl-C gives the best result so far.
    """
    if isinstance(model, str | os.PathLike):
        with scratch() as folder:
            flags = ["--" + word for word in settings(options, folder)]
            arguments = ["solve", "--json", *flags, "--", os.fspath(model)]
            return result_of(run(arguments, folder, options.get("progress")))
    for kind in type(model).__mro__:
        if adapter := ADAPTERS.get((kind.__module__.partition(".")[0], kind.__name__)):
            return adapter(model, options)
    raise TypeError(
        "ineireg.solve takes a path, or a PuLP, Pyomo, linopy or COBRApy model, "
        f"but not a {type(model).__module__}.{type(model).__name__}"
    )


def solve_pulp(problem: Any, options: Mapping[str, Any]) -> Result:
    import pulp

    if problem.sos1 or problem.sos2:
        raise Error("special ordered sets cannot be solved")
    variables = [v for v in problem.variables() if v.name != "__dummy"]
    place = {id(v): j for j, v in enumerate(variables)}

    def terms(expression: Any) -> Terms:
        return [(place[id(v)], c) for v, c in expression.items() if id(v) in place]

    constraints = problem._constraints if hasattr(problem, "_constraints") else problem.constraints
    program = Program(
        [Variable(v.name, v.lowBound, v.upBound, v.cat == pulp.LpInteger) for v in variables],
        [Row(name, terms(c), c.getLb(), c.getUb()) for name, c in constraints.items()],
        maximize=problem.sense == pulp.LpMaximize,
    )
    if problem.objective is not None:
        program.cost, program.constant = terms(problem.objective), problem.objective.constant
    problem.assignStatus(pulp.LpStatusNotSolved)
    try:
        result = program.solve(options)
    except InfeasibleError:
        problem.assignStatus(pulp.LpStatusInfeasible)
        raise
    statuses = {"converged": pulp.LpStatusOptimal, "diverged": pulp.LpStatusUnbounded}
    problem.assignStatus(statuses.get(result.status, pulp.LpStatusNotSolved))
    problem.assignVarsVals(result.values)
    problem.assignVarsDj(dict(zip(result.values, program.reduced_costs(result), strict=True)))
    if problem.dummyVar is not None:
        problem.dummyVar.varValue = 0
    for name, constraint in constraints.items():
        constraint.pi, constraint.slack = result.duals.get(name), -constraint.value()
    return result


def solve_pyomo(model: Any, options: Mapping[str, Any]) -> Result:
    import pyomo.environ as pyo
    from pyomo.mpec import Complementarity
    from pyomo.repn.plugins.nl_writer import NLWriter

    def active(kind: Any, block: Any) -> list[Any]:
        return list(block.component_data_objects(kind, active=True))

    written = model
    if active(Complementarity, model) or len(active(pyo.Objective, model)) > 1:
        written = model.clone()  # since these steps add to it
        pyo.TransformationFactory("mpec.nl").apply_to(written)
        if written.component("objpriority") is None:  # the writer puts nonlinear ones first
            written.objpriority = pyo.Suffix(direction=pyo.Suffix.EXPORT)
            for k, objective in enumerate(reversed(active(pyo.Objective, written))):
                written.objpriority[objective] = k + 1
    with scratch() as folder:
        with (folder / "model.nl").open("w", newline="", encoding="utf-8") as file:
            info = NLWriter().write(written, file, linear_presolve=False, scale_model=False)
        names = [v.name for v in info.variables]
        rows = [c.name for c in info.constraints + info.objectives]
        result = solve_stub(folder, names, rows, options)
    own = {v.name: v for v in model.component_data_objects(pyo.Var)}
    result.keep([name for name in own if name in result.values])
    for name, value in result.values.items():
        own[name].set_value(value, skip_validation=True)
    dual = model.component("dual")
    if isinstance(dual, pyo.Suffix) and dual.import_enabled():
        dual.clear()
        for constraint in active(pyo.Constraint, model):
            if constraint.name in result.duals:
                dual[constraint] = result.duals[constraint.name]
    return result


def linopy_names(container: Any) -> dict[int, str]:
    """Such as gen[north,3], by label."""
    names = {}
    for name, item in container.items():
        labels = item.labels
        points = itertools.product(*(labels.get_index(dim) for dim in labels.dims))
        for label, point in zip(labels.values.ravel().tolist(), points, strict=True):
            parts = [p for key in point for p in (key if isinstance(key, tuple) else [key])]
            if label >= 0:
                names[label] = f"{name}[{','.join(map(str, parts))}]" if parts else str(name)
    return names


def solve_linopy(model: Any, options: Mapping[str, Any]) -> Result:
    special = [getattr(model.variables, kind, []) for kind in ("sos", "semi_continuous")]
    if any(map(len, [*special, getattr(model.constraints, "indicator", [])])):
        raise Error("ordered sets, semi-continuous variables and indicators cannot be solved")
    names, row_names = linopy_names(model.variables), linopy_names(model.constraints)
    place = {label: j for j, label in enumerate(names)}
    program = Program([], cost=[], maximize=model.objective.sense == "max")
    for variable in model.variables.data.values():
        integer = bool(variable.attrs["integer"] or variable.attrs["binary"])
        arrays = (variable.labels, variable.lower, variable.upper)
        columns = (a.broadcast_like(variable.labels).values.ravel().tolist() for a in arrays)
        for label, lower, upper in zip(*columns, strict=True):
            if label >= 0:
                program.variables.append(Variable(names[label], lower, upper, integer))
    for constraint in model.constraints.data.values():
        table = constraint.to_polars().select("labels", "vars", "coeffs", "sign", "rhs")
        for label, group in itertools.groupby(table.sort("labels").rows(), lambda t: t[0]):
            entries, terms = list(group), dict[int, float]()
            for _, variable, coefficient, _, _ in entries:
                terms[place[variable]] = terms.get(place[variable], 0) + coefficient
            sign, limit = entries[0][3:]
            lower, upper = None if sign == "<=" else limit, None if sign == ">=" else limit
            program.rows.append(Row(row_names[label], list(terms.items()), lower, upper))
    cost = [0.0] * len(place)
    for t in model.objective.flat.itertuples():
        factors = [t.vars] if hasattr(t, "vars") else [t.vars1, t.vars2]
        match [place[label] for label in factors if label >= 0]:
            case [j]:
                cost[j] += t.coeffs
            case [i, j]:
                program.products.append((i, j, t.coeffs))
    program.cost = list(enumerate(cost))
    try:
        result = program.solve(options)
    except InfeasibleError:
        model.status, model.termination_condition = "warning", "infeasible"
        raise
    model.status, model.termination_condition = {
        "converged": ("ok", "optimal"),
        "diverged": ("warning", "unbounded"),
        "limit": ("ok", "terminated_by_limit"),
        "cancelled": ("aborted", "user_interrupt"),
    }.get(result.status, ("warning", "other"))
    model.objective.set_value(result.objective)
    for variable in model.variables.data.values():
        variable.solution = by_label(variable.labels, names, result.values)
    for constraint in model.constraints.data.values():
        constraint.dual = by_label(constraint.labels, row_names, result.duals)
    return result


def by_label(labels: Any, names: dict[int, str], values: dict[str, float]) -> Any:
    found = [values.get(names.get(label, ""), np.nan) for label in labels.values.ravel().tolist()]
    return labels.copy(data=np.reshape(found, labels.shape))


def solve_cobra(model: Any, options: Mapping[str, Any]) -> Result:
    """COBRApy splits each flux into a forward and a reverse part. Here it is one variable."""
    import cobra
    import pandas as pd

    solver = model.solver
    if not all(part.is_Linear for part in [solver.objective, *solver.constraints]):
        raise Error("of a COBRApy model, only a linear objective and constraints are taken")
    program = Program([Variable(r.id, *r.bounds) for r in model.reactions])
    program.maximize = solver.objective.direction == "max"
    forward = {r.id: j for j, r in enumerate(model.reactions)}
    reverse = {r.reverse_id: j for j, r in enumerate(model.reactions)}
    others: dict[str, int] = {}

    def other(name: str) -> int:
        if name not in others:
            v, others[name] = solver.variables[name], len(program.variables)
            own = Variable(name, v.lb, v.ub, v.type != "continuous", auxiliary=name in reverse)
            program.variables.append(own)
            if name in reverse:
                part = model.reactions[reverse[name]].forward_variable
                sum_of = [(reverse[name], 1.0), (others[name], 1.0)]
                program.rows.append(Row(f"forward part of {part.name}", sum_of, part.lb, part.ub))
        return others[name]

    def terms(part: Any) -> Terms:
        # forward = flux + reverse, so a reverse part stays only where the two do not cancel.
        fluxes, rest = [], dict[str, float]()
        for v, c in part.get_linear_coefficients(part.variables).items():
            name = v.name
            if name in forward:
                fluxes.append((forward[name], float(c)))
                name = model.reactions[forward[name]].reverse_id
            rest[name] = rest.get(name, 0) + float(c)
        return fluxes + [(other(name), c) for name, c in sorted(rest.items()) if c]

    for constraint in solver.constraints:
        program.rows.append(Row(constraint.name, terms(constraint), constraint.lb, constraint.ub))
    program.cost = terms(solver.objective)
    program.constant = float(solver.objective.expression.as_coeff_Add()[0])
    result = program.solve(options)
    fluxes = pd.Series(result.values, name="fluxes")[list(forward)]
    costs = pd.Series(program.reduced_costs(result)[: len(forward)], fluxes.index)
    prices = {m.id: result.duals.get(m.id, np.nan) for m in model.metabolites}
    result.solution = cobra.Solution(
        result.objective,
        {"converged": "optimal", "diverged": "unbounded"}.get(result.status, "undefined"),
        fluxes,
        costs.rename("reduced_costs"),
        pd.Series(prices, name="shadow_prices"),
    )
    return result


ADAPTERS = {
    ("pulp", "LpProblem"): solve_pulp,
    ("pyomo", "BlockData"): solve_pyomo,
    ("linopy", "Model"): solve_linopy,
    ("cobra", "Model"): solve_cobra,
}
