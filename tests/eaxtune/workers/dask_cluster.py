"""A real `dask scheduler` and real `dask worker`s on loopback."""

import json
import os
import subprocess
import sys
from contextlib import suppress

from tests.eaxtune.runs.fakes import eventually

_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def results(pool, futures):
    """Wait as a pool's callers do, so that its failure is raised and hangs no test."""
    eventually(lambda: pool.check() or all(future.done() for future in futures))
    return [future.result() for future in futures]


class DaskCluster:
    """Its processes work in a folder of their own, where they see none of the user's files."""

    def __init__(self, folder):
        self._folder = folder
        self.workers = []

    def __enter__(self):
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", "address.json")
        self.address = eventually(self._address)
        return self

    def __exit__(self, *error):
        self.remove_workers()
        self.scheduler.kill()
        self.scheduler.wait()

    def add_worker(self, threads=1, preload="pass", memory="auto"):
        """`preload` is Python that runs in the worker first, to make it differ."""
        script = self._folder / f"preload{len(self.workers)}.py"
        script.write_text(preload)
        options = ("--no-nanny", "--nthreads", str(threads), "--preload", str(script))
        self.workers.append(self._dask("worker", self.address, *options, "--memory-limit", memory))
        return self.workers[-1]

    def remove_workers(self):
        for worker in self.workers:
            worker.kill()
            worker.wait()

    def _address(self):
        with suppress(OSError, ValueError):
            return json.loads((self._folder / "address.json").read_text())["address"]

    def _dask(self, *arguments):
        with (self._folder / "dask.log").open("a") as log:
            return subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments, *_LOOPBACK],
                cwd=self._folder,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                stdout=log,
                stderr=log,
            )
