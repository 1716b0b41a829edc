"""Hands a model to the command as an .nl file, which keeps any name, the sense and the constant."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ._command import Error, run, scratch, settings
from ._result import Result, result_of

Terms = list[tuple[int, float]]  # variables by position, with their coefficients


@dataclass
class Variable:
    name: str
    lower: float | None
    upper: float | None
    integer: bool = False
    auxiliary: bool = False  # it takes no part in the selection


@dataclass
class Row:
    name: str
    terms: Terms
    lower: float | None
    upper: float | None
    complement: int | None = None  # a variable ≥ 0 that is complementary to terms − lower


@dataclass
class Program:
    """The objective is constant + cost + Σ v·x[i]·x[j] over the products (i, j, v)."""

    variables: list[Variable]
    rows: list[Row] = field(default_factory=list)
    cost: Terms | None = None
    products: list[tuple[int, int, float]] = field(default_factory=list)
    constant: float = 0
    maximize: bool = False

    def solve(self, options: Mapping[str, Any]) -> Result:
        # The format puts the integers last.
        order = sorted(range(len(self.variables)), key=lambda j: self.variables[j].integer)
        names = [self.variables[j].name for j in order]
        rows = [row.name for row in self.rows]
        with scratch() as folder:
            save(folder / "model.nl", self.lines(order))
            result = solve_stub(folder, names, rows, options)
        result.keep([v.name for v in self.variables if not v.auxiliary])
        return result

    def reduced_costs(self, result: Result) -> list[float]:
        """Those of a linear program, by position."""
        costs = [0.0] * len(self.variables)
        for j, v in self.cost or []:
            costs[j] += v
        for row in self.rows:
            for j, v in row.terms:
                costs[j] -= v * result.duals.get(row.name, math.nan)
        return costs

    def lines(self, order: list[int]) -> Iterator[str]:
        variables = [self.variables[j] for j in order]
        place = {j: k for k, j in enumerate(order)}

        def linear(head: str, terms: Terms) -> Iterator[str]:
            if terms:
                yield f"{head} {len(terms)}"
                yield from (f"{place[j]} {finite(v)}" for j, v in terms)

        conditions = sum(row.complement is not None for row in self.rows)
        yield f"g3 1 1 0\n{len(variables)} {len(self.rows)} {int(self.cost is not None)}"
        yield f"0 0 {conditions}\n0 0\n0 0 0\n0 0\n0 {sum(v.integer for v in variables)} 0 0 0"
        yield "0 0\n0 0\n0 0 0 0 0"
        auxiliary = [f"{k} 1" for k, v in enumerate(variables) if v.auxiliary]
        yield from [f"S0 {len(auxiliary)} auxiliary", *auxiliary, "b"]
        yield from (limits(v) for v in variables)
        yield "r"
        for row in self.rows:
            yield limits(row) if row.complement is None else f"5 1 {place[row.complement] + 1}"
        for i, row in enumerate(self.rows):
            yield f"C{i}\nn{0 if row.complement is None else finite(-(row.lower or 0))}"
            yield from linear(f"J{i}", row.terms)
        if self.cost is not None:
            yield f"O0 {int(self.maximize)}\no54\n{len(self.products) + 1}\nn{finite(self.constant)}"
            for i, j, v in self.products:
                yield f"o2\nn{finite(v)}\no2\nv{place[i]}\nv{place[j]}"
            yield from linear("G0", self.cost)


def finite(value: float) -> float:
    if not math.isfinite(value):
        raise Error(f"a coefficient is {value}")
    return float(value)


def limits(of: Variable | Row) -> str:
    lower = -math.inf if of.lower is None else float(of.lower)
    upper = math.inf if of.upper is None else float(of.upper)
    if math.isnan(lower) or math.isnan(upper):
        raise Error(f"a limit of {of.name!r} is nan")
    return f"0 {lower} {upper}"


def save(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(line + "\n" for line in lines)


def solve_stub(
    folder: Path, names: list[str], rows: list[str], options: Mapping[str, Any]
) -> Result:
    """Solves model.nl in the folder. The names of its objectives may follow those of its rows."""
    for name in names + rows:
        if name.splitlines() != [name.strip()]:
            raise Error(f"the name {name!r} is empty, has a line end, or has a space at one end")
    save(folder / "model.col", names)
    save(folder / "model.row", rows)
    arguments = [str(folder / "model.nl"), "-AMPL", "json=1", *settings(options, folder)]
    result = result_of(run(arguments, folder, options.get("progress")))
    # After the three options come the counts of rows, duals, variables and values.
    lines = (folder / "model.sol").read_text("utf-8").rpartition("\nOptions\n")[2].split()
    result.duals = dict(zip(rows, map(float, lines[8 : 8 + int(lines[5])]), strict=False))
    return result
