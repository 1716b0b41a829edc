"""Runs the command: keywords become its flags, and its messages exceptions and warnings."""

import csv
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import IO, Any, TypedDict

from ._result import Result

REPEATED = {"minimize", "maximize", "nearest", "leximin", "ranges", "prices"}


class Error(ValueError):
    """Bad input, with the command's message."""


class InfeasibleError(Error):
    """It has been proved that no point meets the constraints."""


class Options(TypedDict, total=False):
    """The flags of ``ineireg solve``. A list repeats one. Goals apply in the order given."""

    minimize: Any  # a formula, or a variable of the model
    maximize: Any
    nearest: Any  # values by name, a Result, or the path of a table
    leximin: Any  # a pattern, such as "profit[*]"
    goals: Iterable[tuple[str, Any]]  # any mix of those, as in [("maximize", "wind")]
    select: str  # "norm", "l1" or "entropy"
    within: str | float  # as in "5%" or 0.3
    ranges: Any  # names, patterns, linear formulas, or "all"
    prices: Any  # names of constraints, patterns, or "all"
    relax: bool
    time_limit: str | float  # seconds, or as in "5m"
    tol: float
    max_evaluations: int
    method: str
    csv: str | os.PathLike[str]
    html: str | os.PathLike[str]
    progress: bool  # by default it shows in a terminal or a notebook


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="ineireg-") as folder:
        yield Path(folder)


def executable() -> str:
    """The command that $INEIREG_COMMAND names, or came with the package, or is on PATH."""
    if chosen := os.environ.get("INEIREG_COMMAND"):
        return chosen
    for installed in metadata.distributions(name="ineireg"):
        for file in installed.files or []:
            if file.name in ("ineireg", "ineireg.exe"):
                # pip install --target moves the command, but records its old place.
                for place in (str(file), f"bin/{file.name}"):
                    path = str(installed.locate_file(place))
                    if os.path.isfile(path):
                        return path
    if found := shutil.which("ineireg"):
        return found
    raise FileNotFoundError("the command ineireg is not on PATH; install the package with pip")


def settings(options: Mapping[str, Any], folder: Path) -> list[str]:
    """Each option as flag=value."""
    pairs = []
    for key, value in options.items():
        if value is None or key == "progress":
            continue
        if key == "goals":
            pairs += list(value)
        elif isinstance(value, list | tuple) and key in REPEATED:
            pairs += [(key, item) for item in value]
        else:
            pairs.append((key, value))
    words = []
    for k, (key, value) in enumerate(pairs):
        if key == "nearest" and not isinstance(value, str | os.PathLike):
            value = save_plan(value, folder / str(k) / "plan.csv")
        elif isinstance(value, os.PathLike):
            value = os.fspath(value)
        elif hasattr(value, "reaction"):  # COBRApy's, which prints its equation
            value = value.id
        flag = "range" if key == "ranges" else key.replace("_", "-")
        words.append(f"{flag}={value}")
    return words


def save_plan(plan: Any, path: Path) -> Path:
    values = plan.values if isinstance(plan, Result) else plan
    if not hasattr(values, "items"):
        raise TypeError("nearest takes values by name, a Result, or the path of a table")
    path.parent.mkdir()
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = [(name, repr(float(value))) for name, value in values.items()]
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows([("name", "value"), *rows])
    return path


def run(arguments: list[str], folder: Path, progress: bool | None) -> dict[str, Any]:
    """The JSON that the command prints. Ctrl-C makes it stop with its best result."""
    if progress is None:
        progress = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    with tempfile.TemporaryFile() as out:
        status, said, interrupted = wait([executable(), *arguments], out, progress)
        out.seek(0)
        printed = out.read()
    message = said.partition("ineireg: ")[2].strip() or said.strip()
    message = re.sub(re.escape(str(folder)) + r"\S*: (line \d+: )?", "", message)
    if not printed or status not in (0, 1):
        if interrupted:
            raise KeyboardInterrupt
        if status in (0, 2) and "ineireg: " in said:
            raise (InfeasibleError if "the set is empty" in message else Error)(message)
        raise RuntimeError(f"ineireg ended with the status {status}: {message}")
    report: dict[str, Any] = json.loads(printed)
    if report["status"] == "not-monotone":
        raise Error(report["message"])
    notes = list(report["notes"])
    if report["status"] != "converged":
        notes.append(f"{report['status']}: {report['message']}")
    for note in notes:
        warnings.warn(note, stacklevel=outside())
    return report


def outside() -> int:
    """The level of the stack at which the user's code called."""
    frame, level = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    return level


def wait(command: list[str], out: IO[bytes], progress: bool) -> tuple[int, str, bool]:
    """The exit status, the standard error, and whether the user interrupted."""
    # In a group of its own, the command hears of Ctrl-C once, from here. Twice would end it.
    if sys.platform == "win32":
        interrupt, flags = signal.CTRL_BREAK_EVENT, subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        interrupt, flags = signal.SIGINT, 0
    said: list[str] = []
    interrupted = False
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=out,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        env=os.environ | {"INEIREG_PROGRESS": "1" if progress else "", "ineireg_options": ""},
        start_new_session=True,
        creationflags=flags,
    ) as process:
        try:
            try:
                relay(process, said)
            except KeyboardInterrupt:
                interrupted = True
                process.send_signal(interrupt)
                relay(process, said)
        finally:
            process.kill()
            process.wait()
    return process.returncode, "".join(said), interrupted


def relay(process: subprocess.Popen[str], said: list[str]) -> None:
    """Shows the lines of progress in one place, and keeps the others."""
    width = 0
    for line in process.stderr or []:
        if line.startswith("progress: "):
            words = line.removeprefix("progress: ").rstrip()
            width = max(width, len(words))
            print(f"\r{words:{width}}", end="", file=sys.stderr, flush=True)
        else:
            said.append(line)
    if width:
        print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
    process.wait()
