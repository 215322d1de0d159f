"""What a client shows to a service, and whom it trusts."""

import os
import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from floorwright.model.errors import InvalidInput

if TYPE_CHECKING:
    from floorwright.runtime.settings import Settings

File = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Credentials:
    """The fields of the configuration's `client` section, with the token itself. Files are PEM."""

    token: str = field(default="", repr=False)
    tls: bool | None = None
    ca_file: File = ""
    certificate_file: File = ""
    key_file: File = ""
    server_name: str = ""

    def __post_init__(self) -> None:
        from floorwright.runtime.security.certificates import check_authorities, check_pair

        if not re.fullmatch("[!-~]*", self.token):
            raise InvalidInput.at("token", "a token is printable ASCII, with no spaces or line breaks")
        if self.tls is False and (self.ca_file or self.certificate_file):
            raise InvalidInput.at("tls", "it is false, but certificates are given; remove one or the other")
        check_authorities("ca_file", os.fspath(self.ca_file))
        check_pair("", os.fspath(self.certificate_file), os.fspath(self.key_file))


def configured_credentials(settings: "Settings | None" = None) -> Credentials:
    """By default from this process's configuration."""
    from floorwright.model.validation import within
    from floorwright.runtime.settings import load_settings

    settings = settings or load_settings()
    client, token = settings.message.client, settings.secret("client.token")
    with settings.locating(), within("client"):
        return Credentials(
            token=token,
            tls=client.tls if client.HasField("tls") else None,
            ca_file=client.ca_file,
            certificate_file=client.certificate_file,
            key_file=client.key_file,
            server_name=client.server_name,
        )
