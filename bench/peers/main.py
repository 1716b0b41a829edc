"""Times one peer on one task, and prints the result as JSON on the last line."""

import importlib
import json
import math
import os
import sys
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from importlib.metadata import version
from io import StringIO
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from problem import Array, Problem


def answer(peer: str, path: str, cap: str) -> Any:
    outcome = importlib.import_module(peer).solve(Problem(Path(path)), float(cap))
    return outcome and outcome._asdict()


def programs() -> None:
    """Answers each line of arguments for programs.attempt with a line of its result."""
    attempt = importlib.import_module("programs").attempt
    with os.fdopen(os.dup(1), "w") as results:
        os.dup2(2, 1)  # what a C library prints must not pass for a result
        for line in sys.stdin:
            print(json.dumps(attempt(*json.loads(line))), file=results, flush=True)
    sys.exit()


def ranges(path: str, within: str) -> Any:
    return importlib.import_module("programs").all_ranges(Path(path), float(within))


def smooth(path: str) -> Any:
    return importlib.import_module("formulas").two_stages(Path(path))


def iterate(path: str, iterations: str, *parameters: str) -> Any:
    """Runs Algorithm 1 with a step, an eta, its decay and an alpha.

    As in ineireg, a constant eta has F + eta*H formed once, inside the time.
    """
    p = Problem(Path(path))
    step, eta, decay, alpha = map(float, parameters)
    f, h = p.f.function(), p.h.function()
    x = previous = p.start
    total = np.zeros(p.n)  # for the mean of the y, which ineireg keeps too

    def diminishing(z: Array, k: int) -> Array:
        return f(z) + eta * math.pow(k + 1, -decay) * h(z)

    def constant(z: Array, _: int) -> Array:
        return matrix @ z + offset

    began = perf_counter()
    if not decay:
        matrix, offset = p.f.matrix + eta * p.h.matrix, p.f.offset + eta * p.h.offset
    regularised = diminishing if decay else constant
    for k in range(int(iterations)):
        w = x + alpha * (x - previous)
        y = p.project(w - step * regularised(w, k))
        previous, x = x, p.project(w - step * regularised(y, k))
        total += y
    return {"seconds": perf_counter() - began, "x": x.tolist()}


def product(size: str) -> Any:
    """Returns the seconds of a matrix-vector product, in the best of ten batches."""
    n = int(size)
    matrix, x, out = np.random.default_rng(1).random((n, n)), np.ones(n), np.empty(n)
    count, times = max(2, 10**8 // n**2), []
    for _ in range(10):
        began = perf_counter()
        for _ in range(count):
            np.dot(matrix, x, out)
        times.append(perf_counter() - began)
    return min(times) / count


def versions() -> Any:
    names = ("NumPy", "CVXPY", "Clarabel", "highspy", "regularization-methods-for-hvis")
    blas = np.show_config("dicts")["Build Dependencies"]["blas"]
    found = [f"{name} {version(name)}" for name in names]
    found[0] += f" on {blas['name']} {blas['version']}"
    return ", ".join([f"Python {sys.version.split()[0]}", *found])


if __name__ == "__main__":
    tasks: list[Callable[..., Any]] = [
        answer,
        programs,
        ranges,
        smooth,
        iterate,
        product,
        versions,
    ]
    warnings.simplefilter("ignore")  # poor settings overflow, and are then passed over
    with redirect_stdout(StringIO()):
        result = {task.__name__: task for task in tasks}[sys.argv[1]](*sys.argv[2:])
    print("\n" + json.dumps(result))
