"""Clarabel's two stages and HiGHS's one, called directly on an MPS or QPS file.

HiGHS reads the file for both. The clock runs only while a solver sets up and solves.
"""

import gzip
import multiprocessing
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, NamedTuple

import clarabel
import highspy
import numpy as np
from problem import Array
from scipy import sparse

cones: Any = clarabel  # its classes are not typed
highs: Any = highspy


class Attempt(NamedTuple):
    seconds: float
    status: str
    x: Array | None = None
    solved: bool = False
    stopped: bool = False


def silent_highs() -> Any:
    solver = highs.Highs()
    solver.setOptionValue("output_flag", False)
    return solver


def read(path: Path) -> Any:
    content, solver = path.read_bytes(), silent_highs()
    with TemporaryDirectory() as folder:  # HiGHS knows the format by its extension
        plain = Path(folder, "model.mps")
        plain.write_bytes(gzip.decompress(content) if path.suffix == ".gz" else content)
        if solver.readModel(str(plain)) == highs.HighsStatus.kError:
            raise ValueError(f"HiGHS cannot read {path}")
    model = solver.getModel()
    model.lp_.integrality_ = []
    return model


def one_stage(model: Any) -> Attempt:
    """Finds any optimum, with the default settings."""
    solver = silent_highs()
    began = perf_counter()
    solver.passModel(model)
    solver.run()
    seconds, status = perf_counter() - began, solver.getModelStatus()
    x = np.array(solver.getSolution().col_value)
    solved = status == highs.HighsModelStatus.kOptimal
    return Attempt(seconds, solver.modelStatusToString(status), x, solved)


def all_ranges(path: Path, within: float) -> Any:
    """Finds each end by the primal simplex method, from the basis of the last."""
    model, solver = read(path), silent_highs()
    cost, n = np.array(model.lp_.col_cost_), model.lp_.num_col_
    began = perf_counter()
    solver.passModel(model)
    solver.run()
    best = cost @ solver.getSolution().col_value
    limits = -np.inf, best + within * abs(best)
    if model.lp_.sense_ == highs.ObjSense.kMaximize:
        limits = best - within * abs(best), np.inf
    (priced,) = cost.nonzero()
    solver.addRow(*limits, len(priced), priced, cost[priced])
    solver.changeColsCost(n, np.arange(n), np.zeros(n))
    solver.changeObjectiveOffset(0)
    solver.changeObjectiveSense(highs.ObjSense.kMinimize)
    solver.setOptionValue("simplex_strategy", 4)  # primal
    ends = np.zeros((n, 2))
    for side, sign in enumerate((1, -1)):
        for j in range(n):
            solver.changeColCost(j, sign)
            solver.run()
            ends[j, side] = sign * solver.getObjectiveValue()
            solver.changeColCost(j, 0)
    return {"seconds": perf_counter() - began, "ends": ends.tolist()}


def minimise(q: Any, cost: Array, a: Any, lower: Array, upper: Array) -> Attempt:
    """Minimises cost @ x + x @ q @ x / 2 where lower <= a @ x <= upper."""
    equal = lower == upper
    above, below = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    rows = sparse.vstack([a[equal], a[above], -a[below]]).tocsc()
    limits = np.concatenate([upper[equal], upper[above], -lower[below]])
    kinds = [
        cones.ZeroConeT(int(equal.sum())),
        cones.NonnegativeConeT(int(above.sum() + below.sum())),
    ]
    triangle, settings = sparse.triu(q).tocsc(), cones.DefaultSettings()
    settings.verbose = False
    began = perf_counter()
    solver = cones.DefaultSolver(triangle, cost, rows, limits, kinds, settings)
    result = solver.solve()
    seconds, status = perf_counter() - began, str(result.status)
    return Attempt(seconds, status, np.array(result.x), status == "Solved")


def two_stages(model: Any) -> Attempt:
    """Finds an optimum, then the least norm among the points with its Qx and no more cost."""
    lp, n = model.lp_, model.lp_.num_col_

    def matrix(m: Any, rows: int) -> Any:
        return sparse.csc_matrix((m.value_, m.index_, m.start_), shape=(rows, n))

    sign = -1 if lp.sense_ == highs.ObjSense.kMaximize else 1
    q = matrix(model.hessian_, n) if model.hessian_.dim_ else sparse.csc_matrix((n, n))
    q, cost = sign * (q + sparse.tril(q, -1).T).tocsr(), sign * np.array(lp.col_cost_)
    a = sparse.vstack([matrix(lp.a_matrix_, lp.num_row_), sparse.eye(n)]).tocsr()
    lower = np.concatenate([lp.row_lower_, lp.col_lower_])
    upper = np.concatenate([lp.row_upper_, lp.col_upper_])
    first = minimise(q, cost, a, lower, upper)
    if first.x is None or not np.isfinite(first.x).all():
        return first
    ties = q[np.diff(q.indptr) > 0]
    second = minimise(
        sparse.eye(n),
        np.zeros(n),
        sparse.vstack([a, ties, sparse.csr_matrix(cost)]).tocsr(),
        np.concatenate([lower, ties @ first.x, [-np.inf]]),
        np.concatenate([upper, ties @ first.x, [cost @ first.x]]),
    )
    worse = second if first.solved else first
    return Attempt(first.seconds + second.seconds, worse.status, second.x, worse.solved)


def repeat(
    peer: Callable[[Any], Attempt], path: Path, seconds: float, pipe: Connection
) -> None:
    """Sends word once the file is read, and then the quickest of up to three runs."""
    model = read(path)
    pipe.send(None)
    runs = [peer(model)]
    while len(runs) < 3 and sum(run.seconds for run in runs) < seconds:
        runs.append(peer(model))
    pipe.send(min(runs, key=lambda run: run.seconds))


def attempt(peer: str, path: str, limit: float, repeat_seconds: float) -> Any:
    """Runs a peer in a process of its own, so that the limit holds and a crash is a result."""
    solve = {"one_stage": one_stage, "two_stages": two_stages}[peer]
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    arguments = (solve, Path(path), repeat_seconds, theirs)
    child = context.Process(target=repeat, args=arguments, daemon=True)
    child.start()
    theirs.close()
    ours.recv()
    began, best = perf_counter(), Attempt(limit, "out of time", stopped=True)
    try:
        if ours.poll(limit):
            best = ours.recv()
    except EOFError:
        best = Attempt(perf_counter() - began, "crashed")
    child.kill()
    child.join()
    x = best.x.tolist() if best.x is not None and np.isfinite(best.x).all() else None
    return best._asdict() | {"x": x}
