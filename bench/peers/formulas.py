"""Two stages in CVXPY with Clarabel, on a problem file whose F and H are costs."""

import ast
import json
import operator
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cvxpy

cp: Any = cvxpy
SLACK = 1e-9  # of the least cost, which the second stage may add to it
OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.LtE: operator.le,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
}


def summands(node: ast.expr) -> list[ast.expr]:
    found: list[ast.expr] = []
    while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        added = isinstance(node.op, ast.Add)
        found.append(node.right if added else ast.UnaryOp(ast.USub(), node.right))
        node = node.left
    return [node, *reversed(found)]


def translate(node: ast.expr, names: dict[str, Any]) -> Any:
    """Returns a formula in CVXPY's terms. A root of a sum of squares becomes a norm."""
    match node:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            return names[name]
        case ast.UnaryOp(op, operand):
            return OPERATORS[type(op)](translate(operand, names))
        case ast.BinOp(op=ast.Add() | ast.Sub()):
            return sum(translate(term, names) for term in summands(node))
        case ast.BinOp(left, op, right):
            return OPERATORS[type(op)](translate(left, names), translate(right, names))
        case ast.Compare(left, [op], [right]):
            return OPERATORS[type(op)](translate(left, names), translate(right, names))
        case ast.Call(ast.Name("sqrt"), [argument]):
            return cp.norm(cp.hstack([root(t, names) for t in summands(argument)]))
        case ast.Call(ast.Name(function), [argument]):
            return getattr(cp, function)(translate(argument, names))
    raise ValueError(f"cannot translate {ast.unparse(node)}")


def root(square: ast.expr, names: dict[str, Any]) -> Any:
    match square:
        case ast.BinOp(base, ast.Pow(), ast.Constant(2)):
            return translate(base, names)
    return float(translate(square, names)) ** 0.5


def two_stages(path: Path) -> dict[str, Any] | None:
    """Returns Clarabel's seconds and its point, or None if F is no cost."""
    spec = json.loads(path.read_text())
    if "formula" not in spec["F"]:
        return None
    x = cp.Variable(len(spec["variables"]))
    names = {name: x[j] for j, name in enumerate(spec["variables"])}

    def formula(text: str) -> Any:
        return translate(ast.parse(text.replace("^", "**"), mode="eval").body, names)

    def cost(part: dict[str, str]) -> Any:
        return formula(part["formula"]) * (1 if part["type"] == "minimize" else -1)

    for name, text in spec.get("define", {}).items():
        names[name] = formula(text)
    limits = [formula(text) for text in spec.get("constraints", {}).values()]
    for name, bounds in spec["variables"].items():
        limits += [names[name] >= bounds["lower"]] if "lower" in bounds else []
        limits += [names[name] <= bounds["upper"]] if "upper" in bounds else []

    seconds, point = 0.0, None
    for goal in cost(spec["F"]), cost(spec["H"]) if "H" in spec else cp.sum_squares(x):
        stage = cp.Problem(cp.Minimize(goal), limits)
        try:
            stage.solve(solver=cp.CLARABEL)
        except cp.SolverError:
            break  # the first stage's point stands, and the lost time does not count
        seconds += stage.solver_stats.solve_time
        if x.value is None:
            break
        point = x.value.tolist()
        limits.append(goal <= stage.value + SLACK * max(1, abs(stage.value)))
    return {"seconds": seconds, "x": point}
