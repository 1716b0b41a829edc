"""Of the many optima or equilibria of a model, ineireg finds the best one.

    result = ineireg.solve(model, maximize="wind", ranges="all")
    result.status, result.objective, result.values, result.ranges

All the work is done by the command ineireg, which is installed with this package.
"""

from ._arrays import lcp, linprog, quadprog, zero_sum
from ._command import Error, InfeasibleError, Options
from ._result import GameResult, Price, Range, Result
from ._tools import solve

__all__ = [
    "Error",
    "GameResult",
    "InfeasibleError",
    "Options",
    "Price",
    "Range",
    "Result",
    "lcp",
    "linprog",
    "quadprog",
    "solve",
    "zero_sum",
]
