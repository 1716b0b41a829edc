"""Builds the command with Go, and puts it among the scripts of the wheel."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

GO_SOURCE = ["go.mod", "go.sum", "LICENSE", "charts", "cmd", "internal", "pkg"]


class BuildCommand(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        source = root / "go" if (root / "go").is_dir() else root.parent
        if self.target_name == "sdist":
            for name in GO_SOURCE:
                build_data["force_include"][str(source / name)] = f"go/{name}"
            return
        go = shutil.which("go")
        if go is None:
            raise SystemExit(
                "Building ineireg from source needs Go 1.26 or later, and there is no "
                "go on PATH. Get it from https://go.dev/dl, or install a wheel."
            )
        self.scratch = tempfile.TemporaryDirectory()
        command = Path(self.scratch.name, "ineireg.exe" if os.name == "nt" else "ineireg")
        subprocess.run(
            [go, "build", "-ldflags=-s -w", "-o", command, "./cmd/ineireg"],
            cwd=source,
            env=os.environ | {"CGO_ENABLED": "0"},
            check=True,
        )
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["shared_scripts"][str(command)] = command.name
        build_data["extra_metadata"][str(source / "LICENSE")] = "LICENSE"
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
