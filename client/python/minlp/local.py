"""Solves through the minlp command."""

import json
import shutil
import subprocess

from minlp.errors import MinlpError, RefusedError
from minlp.inputs import Input, Option, bytes_of, text_of
from minlp.result import Result

_EXIT_BAD_INPUT = 2


def solve(model: Input, **options: Option) -> Result:
    """Solves with the `minlp` on the PATH: on this machine, or on the server that MINLP_SERVER names."""
    program = shutil.which("minlp")
    if program is None:
        raise MinlpError("there is no minlp command on the PATH; install it, or use Client(url).solve(model)")
    settings = [f"--set={name}={text_of(value)}" for name, value in options.items()]
    command = [program, "solve", "-", "--json", "--quiet", *settings]
    done = subprocess.run(command, input=bytes_of(model), capture_output=True, check=False)
    if done.stdout:
        return Result.from_json(json.loads(done.stdout))
    cause = done.stderr.decode(errors="replace").strip() or f"minlp ended with code {done.returncode}"
    raise RefusedError(cause) if done.returncode == _EXIT_BAD_INPUT else MinlpError(cause)
