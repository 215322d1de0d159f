"""A Dask cluster on loopback, started with Dask's own commands."""

import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from tests.runtime.rig import wait_for
from tests.twin.outside import free_port

QUIET = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]

LEAN = {"DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "false", "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "500ms"}
"""As docs/reference/operations.md has it."""


class Dask(ExitStack):
    """Each worker has one thread, and the plugins in `site`. With a `tests.pki.Pki` it speaks TLS.

    `section` is the configuration's `cluster` for it.
    """

    def __init__(self, workers, site="", pki=None):
        super().__init__()
        self._folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="floorwright-dask-")))
        self._environment = {**os.environ, "PYTHONPATH": str(site), "DASK_TEMPORARY_DIRECTORY": str(self._folder)}
        self._environment |= LEAN
        scheme, port = "tls" if pki else "tcp", free_port()
        self.section, self._tls, self.workers = {"address": f"{scheme}://127.0.0.1:{port}", "timeout_s": 60}, [], []
        if pki:
            self._tls = [f"--tls-ca-file={pki.ca}", f"--tls-cert={pki.certificate}", f"--tls-key={pki.key}"]
            certificate, key = pki.issue("planner")
            self.section |= {"ca_file": pki.ca, "certificate_file": certificate, "key_file": key}
        try:
            self.scheduler = self._start("scheduler", f"--protocol={scheme}", f"--port={port}")
            self.add_workers(workers)
        except BaseException:
            self.close()
            raise

    def add_workers(self, count):
        options = self.section["address"], "--nthreads=1", "--no-nanny", "--memory-limit=0"
        started = [self._start("worker", *options) for _ in range(count)]
        self.workers += started
        wait_for(lambda: all("Registered to" in worker.log.read_text() for worker in started), 120)

    def kill_worker(self, pid):
        (worker,) = (worker for worker in self.workers if worker.pid == pid)
        self.workers.remove(worker)
        worker.kill()

    def _start(self, command, *options):
        with tempfile.NamedTemporaryFile(dir=self._folder, delete=False) as log:
            arguments = [sys.executable, "-m", "dask", command, *options, *QUIET, *self._tls]
            process = subprocess.Popen(arguments, env=self._environment, cwd=self._folder, stdout=log, stderr=log)
        process.log = Path(log.name)
        self.callback(process.wait)
        self.callback(process.kill)
        return process
