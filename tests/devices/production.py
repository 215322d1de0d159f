"""Mosquitto from the files in deploy/, with made-up passwords and certificates. Only its folder and listener differ."""

import shutil
import subprocess
from pathlib import Path

import yaml

from floorwright.mqtt.access import configured_broker
from floorwright.runtime.settings import load_settings
from tests.pki import Pki
from tests.twin.outside import Mosquitto

DEPLOYED = Path(__file__).parents[2] / "deploy/mosquitto"
USERS = ("twin", "station", "vehicle", "mes", "viewer", "emulator")


class Production(Mosquitto):
    def __init__(self, folder: Path, mutual: bool = False, hosts=("localhost", "127.0.0.1")) -> None:
        self.pki, secrets = Pki(folder / "pki"), folder / "secrets"
        self.acl = shutil.copytree(DEPLOYED, folder / "config") / "acl"
        secrets.mkdir()
        (folder / "data").mkdir()
        for source, name in zip(
            (*self.pki.issue("broker", *hosts), self.pki.ca), ("broker.crt", "broker.key", "ca.crt"), strict=True
        ):
            shutil.copy(source, secrets / name)
        (secrets / "passwords").write_text("".join(f"{user}:made-up-for-{user}\n" for user in USERS))
        subprocess.run(["mosquitto_passwd", "-U", secrets / "passwords"], check=True)
        settings = (DEPLOYED / "mosquitto.conf").read_text().replace("/mosquitto/", f"{folder}/")
        if mutual:
            settings = settings.replace("#cafile", "cafile").replace("#require_certificate", "require_certificate")
        super().__init__(folder, settings=settings)

    def configuration(self, user: str, sections=(), **changes) -> Path:
        """A file that logs in as the user. A change to None leaves the setting out."""
        (self.pki.folder / user).write_text(f"made-up-for-{user}\n")
        mqtt = {"broker": self.address, "username": user, "password": {"file": user}, "ca_file": "ca.pem", **changes}
        file = self.pki.folder / f"{user}.yaml"
        file.write_text(yaml.safe_dump({"mqtt": {k: v for k, v in mqtt.items() if v is not None}, **dict(sections)}))
        return file

    def login(self, user: str, **changes):
        return configured_broker(load_settings(self.configuration(user, **changes), {}))
