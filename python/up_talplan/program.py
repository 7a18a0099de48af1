"""Finding and running the `talplan` program, whose JSON output is all that the engine reads."""

import contextlib
import importlib.metadata
import json
import os
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

Report = dict[str, Any]

POLL_SECONDS = 0.02


def find() -> str:
    """The program in `TALPLAN_BINARY`, or else this wheel's own, or else one on the `PATH`."""
    if chosen := os.environ.get("TALPLAN_BINARY"):
        return chosen
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        for file in importlib.metadata.files("talplan") or []:
            if file.name in ("talplan", "talplan.exe"):
                return str(file.locate())
    if found := shutil.which("talplan"):
        return found
    raise FileNotFoundError("cannot find the talplan program: set TALPLAN_BINARY")


class Run:
    """One run of the program in a scratch folder."""

    def __init__(self, arguments: Sequence[str], folder: Path) -> None:
        self._result = folder / "result.json"
        self._stdout = folder / "stdout"
        self._stderr = folder / "stderr"
        command = [find(), *arguments, "--format", "json", "-o", str(self._result)]
        with self._stdout.open("wb") as stdout, self._stderr.open("wb") as stderr:
            self._process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr
            )

    def close(self) -> None:
        """Ends the run, if it is still going."""
        self._process.terminate()
        self._process.wait()

    def improvements(self) -> Iterator[Report]:
        """The reports of better and better plans, until the program exits.

        Each replaces the last in one file, so a slow reader just misses some.
        """
        last_steps = None
        while self._is_running_after(POLL_SECONDS):
            with contextlib.suppress(FileNotFoundError):
                report = json.loads(self._result.read_bytes())
                if report["steps"] != last_steps:
                    last_steps = report["steps"]
                    yield report

    def _is_running_after(self, seconds: float) -> bool:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        return self._process.returncode is None

    def report(self) -> Report:
        """The final report. A program that dies without one has had an internal error."""
        source = self._result if self._process.wait() == 0 else self._stdout
        try:
            report: Report = json.loads(source.read_bytes())
        except (OSError, ValueError):
            return {"status": "internal-error", "statistics": {}}
        return report

    def messages(self) -> str:
        """The errors and warnings, as the command line shows them."""
        return self._stderr.read_text(encoding="utf-8", errors="replace")
