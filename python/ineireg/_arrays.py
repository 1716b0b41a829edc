"""Problems given as NumPy or SciPy arrays. Their variables are called x0, x1, and so on."""

from collections.abc import Sequence
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._command import Error, Options, run, scratch, settings
from ._program import Program, Row, Terms, Variable
from ._result import GameResult, Result

Matrix = Any  # dense, or one of scipy.sparse


def linprog(
    c: ArrayLike,
    A_ub: Matrix = None,
    b_ub: ArrayLike | None = None,
    A_eq: Matrix = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    *,
    names: Sequence[str] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Minimises c·x with SciPy's arguments, and selects among the optima.

    The constraints are called ub0, ub1, … and eq0, eq1, …
    """
    bounds = (0, None) if bounds is None else bounds
    return program_of(vector("c", c), A_ub, b_ub, A_eq, b_eq, bounds, names).solve(options)


def quadprog(
    Q: Matrix,
    c: ArrayLike,
    A_ub: Matrix = None,
    b_ub: ArrayLike | None = None,
    A_eq: Matrix = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (None, None),
    *,
    names: Sequence[str] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Minimises ½x·Qx + c·x for a semidefinite Q. Variables are free by default."""
    cost = vector("c", c)
    program = program_of(
        cost, A_ub, b_ub, A_eq, b_eq, (None, None) if bounds is None else bounds, names
    )
    for i, terms in enumerate(rows_of("Q", Q, len(cost), len(cost))):
        program.products += [(i, j, v / 2) for j, v in terms]
    return program.solve(options)


def lcp(
    M: Matrix, q: ArrayLike, *, names: Sequence[str] | None = None, **options: Unpack[Options]
) -> Result:
    """Finds x ≥ 0 with Mx + q ≥ 0 and x·(Mx + q) = 0, for a monotone M."""
    offset = vector("q", q)
    n = len(offset)
    rows = [Row(f"w{i}", t, -offset[i], None, i) for i, t in enumerate(rows_of("M", M, n, n))]
    return Program(variables_of(n, (0, None), names), rows).solve(options)


def zero_sum(
    payoffs: Matrix,
    *,
    select: Literal["norm", "entropy"] = "norm",
    tol: float | None = None,
    progress: bool | None = None,
) -> GameResult:
    """Solves the game in which the row player wins the payoffs."""
    table = np.asarray(payoffs.toarray() if hasattr(payoffs, "toarray") else payoffs, dtype=float)
    if table.ndim != 2:
        raise Error(f"the payoffs have the shape {table.shape}, but must be a table")
    with scratch() as folder:
        np.save(folder / "game.npy", table)
        flags = ["--" + word for word in settings({"select": select, "tol": tol}, folder)]
        r = run(["game", str(folder / "game.npy"), "--json", *flags], folder, progress)
    row, column = np.array(r["row"], dtype=float), np.array(r["column"], dtype=float)
    return GameResult(r["status"], r["message"], r["value"], row, column, r["unique"], r)


def program_of(
    cost: NDArray[np.float64],
    A_ub: Matrix,
    b_ub: ArrayLike | None,
    A_eq: Matrix,
    b_eq: ArrayLike | None,
    bounds: Any,
    names: Sequence[str] | None,
) -> Program:
    program = Program(variables_of(len(cost), bounds, names), cost=list(enumerate(cost)))
    for kind, a, b in ("ub", A_ub, b_ub), ("eq", A_eq, b_eq):
        if (a is None) != (b is None):
            raise Error(f"A_{kind} and b_{kind} go together")
        if b is not None and np.size(b) + np.size(a) > 0:
            limit = vector(f"b_{kind}", b)
            for i, terms in enumerate(rows_of(f"A_{kind}", a, len(limit), len(cost))):
                lower = limit[i] if kind == "eq" else None
                program.rows.append(Row(f"{kind}{i}", terms, lower, limit[i]))
    return program


def variables_of(n: int, bounds: Any, names: Sequence[str] | None) -> list[Variable]:
    if hasattr(bounds, "lb"):  # scipy.optimize.Bounds
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    pairs = np.atleast_2d(np.array(bounds, dtype=float))  # None becomes NaN
    if pairs.shape not in ((1, 2), (n, 2)):
        raise Error(f"bounds has the shape {pairs.shape}, but must be one pair, or {n} of them")
    pairs = np.broadcast_to(np.where(np.isnan(pairs), [-np.inf, np.inf], pairs), (n, 2))
    if names is not None and len(names) != n:
        raise Error(f"there are {len(names)} names for {n} variables")
    names = [f"x{j}" for j in range(n)] if names is None else names
    return [Variable(str(name), *pair) for name, pair in zip(names, pairs.tolist(), strict=True)]


def vector(name: str, values: ArrayLike) -> NDArray[np.float64]:
    array = np.atleast_1d(np.asarray(values, dtype=float).squeeze())
    if array.ndim != 1:
        raise Error(f"{name} has the shape {array.shape}, but must be a vector")
    return array


def rows_of(name: str, a: Matrix, m: int, n: int) -> list[Terms]:
    if hasattr(a, "tocsr"):
        a = a.tocsr(copy=True)
        a.sum_duplicates()
    else:
        a = np.asarray(a, dtype=float)
    if a.shape != (m, n):
        raise Error(f"{name} has the shape {a.shape}, but must have {(m, n)}")
    rows: list[Terms] = [[] for _ in range(m)]
    i, j = a.nonzero()
    values = np.asarray(a[i, j]).ravel().tolist() if len(i) else []
    for row, column, value in zip(i.tolist(), j.tolist(), values, strict=True):
        rows[row].append((column, value))
    return rows
