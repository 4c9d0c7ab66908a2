"""Execute one notebook with papermill."""

import json
import logging
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import papermill
from traitlets.config import Config


@dataclass(frozen=True)
class Executed:
    """A notebook's text after a run, which stopped early if there is an ``error``."""

    notebook: str
    error: str | None


def execute(
    notebook: str,
    *,
    timeout: int,
    parameters: Mapping[str, Any] | None = None,
    cwd: Path | None = None,
    environment: Mapping[str, str] | None = None,
) -> Executed:
    """Run a notebook in a fresh kernel. Text goes in and out, so no disk need be shared.

    Args:
        notebook: The contents of an ``.ipynb`` file.
        timeout: Seconds allowed to each cell.
        parameters: Values for its ``parameters`` cell.
        cwd: The kernel's working folder. By default, an empty one.
        environment: Variables to add for the kernel.
    """
    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # errors are returned, not logged
    with tempfile.TemporaryDirectory() as scratch, _environment(environment or {}):
        source, target = Path(scratch, "source.ipynb"), Path(scratch, "executed.ipynb")
        source.write_text(notebook, encoding="utf-8")
        error = None
        try:
            papermill.execute_notebook(
                source,
                target,
                parameters=dict(parameters or {}),
                kernel_name="python3",
                # Not papermill's cwd, which would move every thread of a Dask worker.
                resources={"metadata": {"path": str(cwd or scratch)}},
                execution_timeout=timeout,
                start_timeout=180,
                progress_bar=False,
                request_save_on_cell_execute=False,
                config=_kernel_config(scratch),
                # Or a kernel reports its own shutdown as an error.
                extra_arguments=["--IPKernelApp.log_level=CRITICAL"],
            )
        except Exception as failure:  # a cell's error, a timeout or a dead kernel
            error = _describe(failure)
        executed = target.read_text(encoding="utf-8") if target.exists() else notebook
        # papermill notes its input and output paths, in a folder that is about to go.
        for path in (source, target):
            executed = executed.replace(json.dumps(str(path), ensure_ascii=False), f'"{path.name}"')
        return Executed(executed, error)


def _kernel_config(scratch: str) -> Config:
    """Socket files where there are such, because kernels started together race for ports."""
    if os.name != "posix" or len(scratch) > 80:  # a socket's path is limited to about 100 bytes
        return Config()
    return Config(KernelManager={"transport": "ipc", "ip": f"{scratch}/kernel"})


def _describe(failure: Exception) -> str:
    if isinstance(failure, papermill.PapermillExecutionError):
        message = f"In [{failure.exec_count}]: {failure.ename}: {failure.evalue}"
    else:
        message = f"{type(failure).__name__}: {failure}"
    return re.sub(r"\x1b\[[0-9;]*m", "", message).strip()


@contextmanager
def _environment(variables: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value
