"""Each tool's model is solved here and by one of its usual solvers, and the two must agree."""

import cobra
import linopy
import numpy as np
import pandas as pd
import pulp
import pyomo.environ as pyo
import pytest
from pyomo.common.errors import ApplicationError
from pyomo.mpec import Complementarity, complements
from pytest import approx

import ineireg


def pulp_model():
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    a, b = problem.add_variable("1st", 0), problem.add_variable("e", -1, 8)
    c = problem.add_variable("c", 0)
    problem += 3 * a + 2 * b - c + 100
    problem += a + b + c <= 10, "total"
    problem += b - a >= 2, "gap"
    problem += a + 2 <= 20
    problem += c >= -4
    return problem


def pulp_state(problem):
    numbers = [problem.status, pulp.value(problem.objective)]
    numbers += [n for v in problem.variables() for n in (v.varValue, v.dj)]
    return numbers + [n for c in problem.constraints() for n in (c.pi, c.slack)]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pulp():
    ours, theirs = pulp_model(), pulp_model()
    assert ineireg.solve(ours).objective == approx(124)
    theirs.solve(pulp.PULP_CBC_CMD(msg=False))
    assert pulp_state(ours) == approx(pulp_state(theirs), abs=1e-6)
    ours += ours.variables()[0] >= 11
    with pytest.raises(ineireg.InfeasibleError):
        ineireg.solve(ours)
    assert ours.status == pulp.LpStatusInfeasible


def test_pulp_integers():
    problem = pulp.LpProblem()
    a, b = problem.add_variable("a", cat="Binary"), problem.add_variable("b", 0)
    problem += a + 2 * b == 1
    with pytest.raises(ineireg.Error, match='^the variable "a" is integer'):
        ineireg.solve(problem)
    with pytest.warns(UserWarning, match="integrality"):
        assert ineireg.solve(problem, relax=True).x == approx([0.2, 0.4])
    with pytest.warns(UserWarning, match="integrality"):
        assert ineireg.solve(problem, relax=True, maximize=b).x == approx([0, 0.5], abs=1e-6)


def linopy_model(quadratic):
    m = linopy.Model()
    plants, hours = pd.Index(["wind", "gas"], name="plant"), pd.RangeIndex(3, name="hour")
    exists = pd.DataFrame([[True, True, False], [True] * 3], plants, hours)
    make = m.add_variables(0, 6, coords=[plants, hours], name="make", mask=exists)
    spare = m.add_variables(1, name="spare")
    demand = pd.Series([4, 9, 5], hours)
    m.add_constraints(make.sum("plant") >= demand, name="demand")
    cost = (make * pd.Series([1, 3], plants)).sum() + spare + spare
    m.add_objective(
        cost + (make * make).sum() / 4 + spare * make.at["gas", 1].to_linexpr() / 9 + spare * spare
        if quadratic
        else cost
    )
    return m


@pytest.mark.filterwarnings("ignore:.*absent slots")
@pytest.mark.parametrize("quadratic", [False, True])
def test_linopy(quadratic):
    ours, theirs = linopy_model(quadratic), linopy_model(quadratic)
    result = ineireg.solve(ours)
    assert list(result.values)[:3] == ["make[wind,0]", "make[wind,1]", "make[gas,0]"]
    assert theirs.solve("highs") == (ours.status, ours.termination_condition)
    assert ours.objective.value == approx(theirs.objective.value)
    for name in "make", "spare":
        np.testing.assert_allclose(ours.solution[name], theirs.solution[name], atol=1e-4)
    np.testing.assert_allclose(ours.dual["demand"], theirs.dual["demand"], atol=1e-4)


def test_cobra():
    model = cobra.io.load_model("textbook")  # which comes with the package
    result = ineireg.solve(model, ranges="all")
    assert list(result.values) == [r.id for r in model.reactions]
    assert result.solution.objective_value == approx(model.slim_optimize())
    spans = cobra.flux_analysis.flux_variability_analysis(model, processes=1)
    np.testing.assert_allclose(result.to_pandas()[["min", "max"]], spans, atol=1e-5)
    assert result.solution.shadow_prices["glc__D_e"] == approx(
        model.optimize().shadow_prices["glc__D_e"]
    )
    assert "EX_glc__D_e" in str(model.summary(result.solution))


def test_cobra_with_a_limit_on_the_total_flux():
    model = cobra.io.load_model("textbook")
    model.add_cons_vars(model.problem.Constraint(sum(model.variables), ub=400, name="enzymes"))
    result = ineireg.solve(model, minimize=model.reactions.PGK)
    assert len(result.values) == len(model.reactions)
    assert result.objective == approx(model.slim_optimize())
    assert np.abs(result.x).sum() == approx(400)


def by_package(model, **options):
    assert ineireg.solve(model, **options).success


def by_protocol(model, **options):
    results = pyo.SolverFactory("asl:ineireg").solve(model, options=options)
    pyo.assert_optimal_termination(results)


both_ways = pytest.mark.parametrize("solve", [by_package, by_protocol])


def values(*variables):
    return [v.value for v in variables]


@both_ways
@pytest.mark.parametrize("sign", [1, -1])
def test_pyomo_duals_are_slopes(solve, sign):
    def optimum(change):
        m = pyo.ConcreteModel()
        m.x, m.y, m.z = pyo.Var(bounds=(0.1, None)), pyo.Var(), pyo.Var()
        m.w, m.cost = pyo.Var(bounds=(0.1, 9), initialize=1), pyo.Var()
        m.shared = pyo.Expression(expr=(m.x - 4) ** 2 + m.z)
        m.c = pyo.ConstraintList()
        m.c.add(m.x**2 + m.y**2 <= 5 + change[0])
        m.c.add(pyo.log(m.w) >= 1 + change[1])
        m.c.add(m.z - m.y == 1 + change[2])
        m.c.add(2 * m.cost - m.shared - (m.z - 5) ** 2 - m.w == change[3])
        m.c.add(m.shared <= 50 + change[4])
        m.o = pyo.Objective(expr=sign * m.cost, sense=sign)
        m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        solve(m, tol=1e-9)
        return pyo.value(m.o), [m.dual[c] for c in m.c.values()]

    value, duals = optimum(np.zeros(5))
    slopes = [(optimum(1e-4 * step)[0] - value) / 1e-4 for step in np.eye(5)]
    assert duals == approx(slopes, abs=1e-3)
    assert min(map(abs, duals[:4])) > 0.1


def market(condition):
    m = pyo.ConcreteModel()
    m.q, m.p = pyo.Var([0, 1]), pyo.Var(initialize=1)
    m.supply = Complementarity([0, 1], rule=condition)
    m.demand = Complementarity(expr=complements(3600 / (m.p + 10) <= m.q[0] + m.q[1], m.p >= 0))
    return m


@both_ways
@pytest.mark.parametrize(
    "condition",
    [
        lambda m, i: complements(m.q[i] >= 0, 20 - m.p >= 0),
        lambda m, i: complements(m.p <= 20, m.q[i] >= 0),
        lambda m, i: complements(m.q[i] - 10 * i >= 0, 20 - m.p >= 0),
        lambda m, i: complements(3 * (20 - m.p) >= 0, 2 * m.q[i] >= 0),
    ],
)
def test_pyomo_market(solve, condition):
    m = market(condition)
    solve(m)
    assert values(m.q[0], m.q[1], m.p) == approx([60, 60, 20], abs=1e-3)


@both_ways
@pytest.mark.parametrize("seed", range(10))
def test_pyomo_conditions_in_any_spelling(solve, seed):
    """Suppliers at two markets, with ties. Every spelling must give the answer of the plain LCP."""
    random = np.random.default_rng(seed)
    sells = np.eye(2)[random.integers(2, size=4)]
    matrix = np.block([[np.zeros((4, 4)), -sells], [sells.T, np.diag([1.0, 2.0])]])
    offset = np.r_[random.integers(1, 3, size=4), -9, -7]
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(6), bounds=(0, None) if seed % 2 else None)

    def condition(m, i):
        f = sum(float(v) * m.x[j] for j, v in enumerate(matrix[i]) if v)
        b = -float(offset[i])
        own = [m.x[i] >= 0, 2 * m.x[i] >= 0, 1 - m.x[i] <= 1][random.integers(3)]
        other = [f >= b, f - b >= 0, -f <= -b, 3 * (b - f) <= 0][random.integers(4)]
        return complements(own, other) if random.integers(2) else complements(other, own)

    m.c = Complementarity(random.permutation(6).tolist(), rule=condition)
    solve(m)
    assert values(*m.x.values()) == approx(ineireg.lcp(matrix, offset).x, abs=1e-5)


def test_pyomo_market_with_a_capacity():
    m = market(lambda m, i: complements(20 - m.p >= 0, m.q[i] >= 0))
    m.q.setub(45)
    with pytest.warns(UserWarning, match="part of the condition"):
        assert ineireg.solve(m).x == approx([45, 45, 30], abs=1e-3)


@both_ways
def test_pyomo_transport_with_balances_in_any_order_and_sign(solve):
    m = pyo.ConcreteModel()
    m.ship, m.rent, m.price = pyo.Var([0, 1], [0, 1]), pyo.Var([0, 1]), pyo.Var([0, 1])
    m.route = Complementarity(
        [0, 1],
        [0, 1],
        rule=lambda m, i, j: complements(m.ship[i, j] >= 0, 1 + m.rent[i] >= m.price[j]),
    )
    m.buy = pyo.Constraint([1, 0], rule=lambda m, j: 9 + j - m.price[j] == sum(m.ship[:, j]))
    m.sell = Complementarity(
        [0, 1], rule=lambda m, i: complements(sum(m.ship[i, :]) == 2 + i, m.rent[i])
    )
    m.o = pyo.Objective(expr=m.ship[0, 0])
    solve(m)
    assert values(*m.price.values(), *m.ship.values()) == approx([7, 7, 0, 2, 2, 1], abs=1e-5)


def test_pyomo_keeps_its_model_and_the_order_of_its_objectives():
    m = market(lambda m, i: complements(m.q[i] >= 0, 20 - m.p >= 0))
    m.first, m.second = pyo.Objective(expr=m.q[0]), pyo.Objective(expr=m.q[1] ** 2)
    for _ in range(2):
        result = ineireg.solve(m)
        assert result.values == approx({"q[0]": 0, "q[1]": 120, "p": 20}, abs=1e-4)
    assert m.q[0].lb is None


def plants(order):
    m = pyo.ConcreteModel()
    m.make = pyo.Var(["old mill", "new"], bounds=(0, 8))
    m.order = pyo.Constraint(expr=sum(m.make.values()) >= order)
    m.cost = pyo.Objective(expr=3 * sum(m.make.values()) + 7)
    return m


def test_the_protocol_takes_goals_and_gives_suffixes():
    m = plants(10)
    for name in "range_min", "range_max", "price":
        m.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    options = {"maximize": "2 * 'make[new]'", "range": "all", "prices": "order"}
    pyo.SolverFactory("asl:ineireg").solve(m, options=options, symbolic_solver_labels=True)
    new = m.make["new"]
    assert (new.value, m.range_min[new], m.range_max[new], m.price[m.order]) == approx((8, 2, 8, 3))


def test_the_protocol_shows_what_is_wrong(caplog):
    with pytest.raises(ApplicationError):
        pyo.SolverFactory("asl:ineireg").solve(plants(10), options={"maximize": "make[new]"})
    assert "symbolic_solver_labels" in caplog.text


def test_the_protocol_reports_each_end():
    def end(m, **options):
        solver = pyo.SolverFactory("asl:ineireg")
        return solver.solve(m, options=options, load_solutions=False).solver.termination_condition

    assert end(plants(17)) == "infeasible"
    assert end(plants(10), max_evaluations=1) == "maxIterations"
    m = plants(10)
    m.make.setub(None)
    m.cost.sense = pyo.maximize
    assert end(m) == "unbounded"
