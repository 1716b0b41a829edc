"""Results, from the command's JSON."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Range(NamedTuple):
    """The least and the greatest value. One that was not found is NaN."""

    min: float
    max: float


class Price(NamedTuple):
    """The rate at which the objective changes with a limit, and the range of valid rates."""

    price: float
    min: float
    max: float


def number(value: float | None, otherwise: float = math.nan) -> float:
    return otherwise if value is None else float(value)


def ends(item: dict[str, Any]) -> Range:
    none = math.inf if item["converged"] else math.nan
    return Range(number(item["min"], -none), number(item["max"], none))


@dataclass
class Result:
    """The selected answer, and what was asked about it."""

    status: str  # only "converged" promises anything
    message: str
    objective: float | None
    values: dict[str, float]
    unique: bool | None
    goals: dict[str, float]
    ranges: dict[str, Range]
    prices: dict[str, Price]
    report: dict[str, Any] = field(repr=False)  # all that the command printed
    # One valid set of prices for all constraints, unless the model came as a path.
    duals: dict[str, float] = field(default_factory=dict, repr=False)
    solution: Any = field(default=None, repr=False)  # for COBRApy, a cobra.Solution

    @property
    def x(self) -> NDArray[np.float64]:
        """The values, in the order of the variables."""
        return np.array(list(self.values.values()))

    @property
    def success(self) -> bool:
        return self.status == "converged"

    @property
    def fun(self) -> float | None:
        """The objective, by SciPy's name."""
        return self.objective

    def to_pandas(self, prices: bool = False) -> Any:
        """A table of the variables and their ranges, or else of the prices."""
        import pandas as pd

        if prices:
            table = pd.DataFrame.from_dict(self.prices, "index", columns=Price._fields)
            return table.rename_axis("name")
        formulas = {r["name"]: number(r["value"]) for r in self.report.get("ranges", [])}
        values = self.values | {name: formulas[name] for name in self.ranges}
        table = pd.Series(values, name="value").to_frame()
        if self.ranges:
            table = table.join(pd.DataFrame.from_dict(self.ranges, "index", columns=Range._fields))
        return table.rename_axis("name")

    def keep(self, names: list[str]) -> None:
        """Leaves only these variables, in this order."""
        dropped = self.values.keys() - names
        self.values = {name: self.values[name] for name in names}
        self.ranges = {name: r for name, r in self.ranges.items() if name not in dropped}


def result_of(report: dict[str, Any]) -> Result:
    names = report.get("names") or [f"x{j + 1}" for j in range(len(report["x"]))]
    return Result(
        status=report["status"],
        message=report["message"],
        objective=report.get("objective"),
        values=dict(zip(names, map(number, report["x"]), strict=True)),
        unique=report["unique"],
        goals={goal["name"]: number(goal["value"]) for goal in report["goals"]},
        ranges={r["name"]: ends(r) for r in report.get("ranges", [])},
        prices={p["name"]: Price(number(p["price"]), *ends(p)) for p in report.get("prices", [])},
        report=report,
    )


@dataclass
class GameResult:
    """An optimal strategy for each player, and the value to the row player."""

    status: str
    message: str
    value: float
    row: NDArray[np.float64]
    column: NDArray[np.float64]
    unique: bool | None
    report: dict[str, Any] = field(repr=False)
