import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from pytest import approx

import ineireg

PLANTS = {"c": [3, 3, 5], "A_ub": [[-1, -1, -1]], "b_ub": [-10], "bounds": (0, 8)}


@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_matrix, scipy.sparse.csc_array])
def test_linprog_agrees_with_scipy(form):
    random = np.random.default_rng(0)
    a, x = random.normal(size=(9, 12)), random.random(12)
    bounds = [(0, 2), (-1, None), (None, 3)] * 4
    arguments = (
        random.normal(size=12),
        form(np.vstack([a[:6], np.eye(12), -np.eye(12)])),
        np.r_[a[:6] @ x + 1, np.full(24, 5)],
        form(a[6:]),
        a[6:] @ x,
        bounds,
    )
    ours, theirs = ineireg.linprog(*arguments), scipy.optimize.linprog(*arguments)
    assert ours.success
    assert ours.x == approx(theirs.x, abs=1e-6)
    assert ours.fun == approx(theirs.fun)
    marginals = np.r_[theirs.ineqlin.marginals, theirs.eqlin.marginals]
    assert list(ours.duals.values()) == approx(marginals, abs=1e-6)


def test_questions_and_tables():
    result = ineireg.linprog(
        **PLANTS, names=["a", "b c", "d"], ranges=["all", "a + d"], prices="all"
    )
    assert result.values == approx({"a": 5, "b c": 5, "d": 0}, abs=1e-6)
    assert result.unique is False
    table = result.to_pandas()
    assert list(table.index) == ["a", "b c", "d", "a + d"]
    assert list(table.loc["b c"]) == list(map(approx, [5, 2, 8]))
    assert list(result.to_pandas(prices=True).loc["ub0"]) == approx([-3, -3, -3])


def test_an_end_that_does_not_exist_is_infinite():
    assert ineireg.linprog([1, 0], ranges="x1").ranges["x1"] == approx((0, np.inf), abs=1e-9)


@pytest.mark.parametrize(
    ("options", "want"),
    [
        ({"maximize": "x0", "minimize": "x0"}, [8, 2, 0]),
        ({"minimize": "x0", "maximize": "x0"}, [2, 8, 0]),
        ({"goals": [("minimize", "x2"), ("maximize", "x1")]}, [2, 8, 0]),
        ({"nearest": {"x0": 7}}, [7, 3, 0]),
        ({"maximize": "x2", "within": "10%"}, [4.25, 4.25, 1.5]),
    ],
)
def test_goals_apply_in_order(options, want):
    assert ineireg.linprog(**PLANTS, **options).x == approx(want, abs=1e-5)


def test_a_result_is_a_plan():
    plan = ineireg.linprog(**PLANTS, maximize="x0")
    assert ineireg.linprog(**PLANTS, nearest=plan).x == approx(plan.x, abs=1e-5)


def test_quadprog():
    result = ineireg.quadprog(
        scipy.sparse.csr_array([[2, 2], [2, 2]]), [4, 4], bounds=np.array([-5, 5])
    )
    assert (*result.x, result.objective) == approx((-1, -1, -4))
    with pytest.raises(ineireg.Error, match="not (convex|monotone)"):
        ineireg.quadprog([[-1]], [0], bounds=(0, 1))


def test_lcp():
    assert ineireg.lcp([[1, 1], [1, 1]], [-2, -2]).x == approx([1, 1])
    assert ineireg.lcp([[2, 1], [-1, 2]], [-4, 3]).x == approx([2, 0], abs=1e-6)


def test_zero_sum():
    result = ineireg.zero_sum([[3, -1, -1], [-1, 1, 1]])
    assert (result.value, *result.row, *result.column) == approx(
        [1 / 3, 1 / 3, 2 / 3] + [1 / 3] * 3
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"maximize": "x7"}, 'unknown name "x7"'),
        ({"colour": "red"}, "colour"),
        ({"tol": -1}, "must be positive"),
        ({"b_ub": [1, 2]}, r"A_ub has the shape \(1, 3\)"),
        ({"c": [1, 2, np.nan]}, "a coefficient is nan"),
        ({"names": "aab"}, 'the name "a" is given twice'),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(ineireg.Error, match=message) as fault:
        ineireg.linprog(**PLANTS | changes)
    assert "model.nl" not in str(fault.value)


def test_no_optimum():
    with pytest.raises(ineireg.InfeasibleError, match="ub0"):
        ineireg.linprog([1], [[1]], [-1])
    with pytest.warns(UserWarning, match="diverged") as warned:
        assert not ineireg.linprog([-1]).success
    assert warned[0].filename == __file__
