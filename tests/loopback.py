"""A real Dask scheduler and real workers, all on 127.0.0.1."""

import json
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import doubles
import psutil

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Dask:
    def __init__(self):
        self.processes = []

    def start(self, part, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{part}", *arguments, *LOOPBACK]
        self.processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL))

    def add_worker(self, *options):
        self.start(
            "worker", self.address, "--no-nanny", "--nthreads", "1", "--local-directory", ".", *options
        )

    def kill_worker_of(self, pid):
        parent = psutil.Process(pid).ppid()
        next(process for process in self.processes if process.pid == parent).kill()


@contextmanager
def scheduler():
    """Start one in the working directory."""
    cluster, file = Dask(), Path("scheduler.json")
    try:
        cluster.start("scheduler", "--port", "0", "--scheduler-file", str(file))
        doubles.eventually(lambda: file.exists() and file.read_text().strip().endswith("}"))
        cluster.address = json.loads(file.read_text())["address"]
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()
