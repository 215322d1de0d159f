"""Runs deploy/compose.yaml as plain processes: its commands, configuration and secrets, with loopback addresses."""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack

import yaml

import floorwright
from floorwright.files import write_plant
from tests.outside import ROOT
from tests.postgres import Postgres
from tests.twin.outside import Mosquitto, Peer, free_port

DEPLOY = ROOT / "deploy"
COMPOSE = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
COMMANDS = {name: service["command"] for name, service in COMPOSE["services"].items() if "command" in service}


class Installation(ExitStack):
    """`variables` override the configuration further, as FLOORWRIGHT_<name>."""

    def __init__(self, folder, plant=None, **variables):
        super().__init__()
        self.folder = shutil.copytree(DEPLOY, folder / "etc", ignore=shutil.ignore_patterns("secrets*", "plant"))
        subprocess.run([self.folder / "make-secrets.sh"], check=True, stdout=subprocess.DEVNULL)
        (self.folder / "plant").mkdir()
        write_plant(plant or floorwright.load_example("pbu-yard"), self.folder / "plant" / "plant.yaml")
        self.ca = self.folder / "secrets/floorwright/ca.crt"
        self.addresses = {name: f"127.0.0.1:{free_port()}" for name in COMMANDS}
        self.monitoring = {name: f"127.0.0.1:{free_port()}" for name in COMMANDS}
        self.processes, self._variables = {}, variables

    def start(self, niceness=None):
        self.broker = self.enter_context(self._mosquitto())
        self.postgres = self.enter_context(Postgres(self.secret("postgres/password")))
        self._url = self.postgres.new_database()
        self.callback(self.stop)
        for name, command in COMMANDS.items():
            arguments = [word.replace("/etc/floorwright", str(self.folder)) for word in command]
            with open(self.folder / f"{name}.log", "w") as log:
                self.processes[name] = subprocess.Popen(
                    ["nice", f"-n{(niceness or {}).get(name, 0)}", sys.executable, "-m", "floorwright", *arguments],
                    stdout=subprocess.PIPE,
                    stderr=log,
                    env={**os.environ, **self.environment(name)},
                    cwd=self.folder.parent,
                )
        for name, process in self.processes.items():
            assert process.stdout.readline(), self.log(name)
        return self

    def stop(self):
        """Returns each exit status."""
        for process in self.processes.values():
            process.terminate()
        for process in self.processes.values():
            process.wait()
            process.stdout.close()
        return {name: process.returncode for name, process in self.processes.items()}

    def environment(self, name):
        variables = {"MQTT__BROKER": self.broker.address, "STORE__URL": self._url, **self._variables}
        variables |= {"CONFIG": str(self.folder / "floorwright.yaml"), "MONITORING__LISTEN": self.monitoring[name]}
        for other, address in self.addresses.items():
            variables |= {f"SERVICES__{other.upper()}__{key}": address for key in ("LISTEN", "ADDRESS")}
        del variables["SERVICES__ROOM__ADDRESS"]
        return {f"FLOORWRIGHT_{key}": value for key, value in variables.items()}

    def secret(self, name):
        return (self.folder / "secrets" / name).read_text().strip()

    def credentials(self, user=""):
        return floorwright.Credentials(ca_file=self.ca, token=user and self.secret(f"floorwright/{user}.token"))

    def peer(self, user, *topics):
        login = user, self.secret(f"devices/{user}.password")
        return Peer(self.broker.address, *topics, login=login, ca_file=self.ca)

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def _mosquitto(self):
        settings, data = (self.folder / "mosquitto/mosquitto.conf").read_text(), self.folder.parent / "mosquitto"
        data.mkdir()
        for volume in COMPOSE["services"]["mosquitto"]["volumes"]:
            source, target, *_ = volume.split(":")
            settings = settings.replace(f"{target}/", f"{self.folder / source if source[0] == '.' else data}/")
        return Mosquitto(data, settings=settings)
