"""A PostgreSQL cluster of the tests' own, in a scratch folder and on a free loopback port."""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

PROGRAMS = Path("/usr/lib/postgresql/15/bin")


class Postgres:
    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="minlpd-postgres-"))
        self.user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
        if self.user:
            shutil.chown(self.folder, self.user)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.numbers = itertools.count()
        self._run("initdb", "--pgdata=data", "--auth=trust", "--username=minlpd", "--no-sync", "--locale=C.UTF-8")
        self.start()

    def _run(self, program: str, *arguments: str) -> None:
        command = [str(PROGRAMS / program), *arguments]
        subprocess.run(command, cwd=self.folder, user=self.user, check=True, stdout=subprocess.DEVNULL)

    def start(self) -> None:
        options = f"-h 127.0.0.1 -p {self.port} -k {self.folder}"
        self._run("pg_ctl", "start", "--pgdata=data", "--log=log", f"--options={options}")

    def crash(self) -> None:
        """Stops it without a checkpoint, so that the next start has to recover."""
        self._run("pg_ctl", "stop", "--pgdata=data", "--mode=immediate")

    def new_database(self) -> str:
        name = f"jobs{next(self.numbers)}"
        self._run("createdb", "--host=127.0.0.1", f"--port={self.port}", "--username=minlpd", name)
        return f"postgresql://minlpd@127.0.0.1:{self.port}/{name}"

    def cpu_seconds(self) -> float:
        """Of all its processes, past and present."""
        parent = (self.folder / "data" / "postmaster.pid").read_text().split()[0]
        children = subprocess.run(["pgrep", "-P", parent], capture_output=True, text=True, check=True).stdout.split()
        stats = [Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].split() for pid in [parent, *children]]
        return sum(int(ticks) for stat in stats for ticks in stat[11:15]) / os.sysconf("SC_CLK_TCK")

    def close(self) -> None:
        self.crash()
        shutil.rmtree(self.folder)
