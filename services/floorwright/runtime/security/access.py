"""Who may call this process's servers, whether over gRPC or HTTP."""

import hashlib
import re
import ssl

from floorwright.model.errors import InvalidInput
from floorwright.model.validation import Faults
from floorwright.runtime.addresses import is_loopback, split_address
from floorwright.runtime.security.certificates import check_authorities, check_pair
from floorwright.runtime.security.visits import ANYONE, Caller
from floorwright.runtime.settings import Settings
from floorwright.v1.running_pb2 import ROLE_OPERATOR, ROLE_REPORTER, ROLE_VIEWER

MIN_TOKEN_LENGTH = 16


class Access:
    """The `security` section, checked."""

    def __init__(self, settings: Settings | None = None) -> None:
        self.settings = settings = settings or Settings()
        self.tls = settings.message.security.tls
        self._insecure = settings.message.security.insecure
        self._by_token: dict[bytes, Caller] = {}
        self._by_certificate: dict[str, Caller] = {}
        self._check_tls()
        self._read_users()

    @property
    def has_users(self) -> bool:
        return bool(self.settings.message.security.users)

    def check_listen(self, place: str, listen: str) -> None:
        host, _ = split_address(place, listen)
        is_guarded = self.tls.certificate_file and (self.has_users or self.tls.client_ca_file)
        if not (is_loopback(host) or is_guarded or self._insecure):
            risk = "send tokens in the clear" if self.has_users else "let anyone who can reach it call the service"
            cure = f"use 127.0.0.1, configure security.tls and security.users, or add --insecure to {risk}"
            raise InvalidInput.at(place, f"{host} is not a loopback address; {cure}")

    def identify(self, authorization: str, certificate_name: str = "") -> Caller | None:
        """From the header of that name, or else from the common name of a certificate that TLS has verified."""
        if not self.has_users:
            return Caller(certificate_name, is_operator=True) if certificate_name else ANYONE
        if not authorization:
            return self._by_certificate.get(certificate_name)
        scheme, _, token = authorization.partition(" ")
        return self._by_token.get(_digest(token.strip())) if scheme.lower() == "bearer" else None

    def ssl_context(self, ask_certificate: ssl.VerifyMode = ssl.CERT_REQUIRED) -> ssl.SSLContext | None:
        """For an HTTP server; None without TLS."""
        if not self.tls.certificate_file:
            return None
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.tls.certificate_file, self.tls.key_file)
        if self.tls.client_ca_file:
            context.load_verify_locations(self.tls.client_ca_file)
            context.verify_mode = ask_certificate
        return context

    def _check_tls(self) -> None:
        tls = self.tls
        with self.settings.locating():
            if tls.client_ca_file and not tls.certificate_file:
                raise InvalidInput.at("security.tls", "mutual TLS needs the server's certificate_file and key_file too")
            check_pair("security.tls.", tls.certificate_file, tls.key_file)
            check_authorities("security.tls.client_ca_file", tls.client_ca_file)

    def _read_users(self) -> None:
        faults = Faults()
        for number, user in enumerate(self.settings.message.security.users):
            stations = tuple(user.stations) if user.role == ROLE_REPORTER else None
            path, caller = f"security.users[{number}]", Caller(user.name, user.role == ROLE_OPERATOR, stations)
            token = self.settings.secret(f"{path}.token")
            if not user.name.strip():
                faults.add(path, "the user has no name; give it one, for the audit")
            if user.role not in (ROLE_VIEWER, ROLE_OPERATOR, ROLE_REPORTER):
                faults.add(path, "the user has no role; write role: viewer, role: operator or role: reporter")
            if stations is not None and not (stations and all(stations)):
                faults.add(path, "a reporter needs the stations that it reports for; write stations: [Saw1, Saw2]")
            if stations is None and user.stations:
                faults.add(
                    f"{path}.stations", "only a reporter is held to stations; write role: reporter, or omit them"
                )
            if not token and not user.certificate_name:
                faults.add(path, "the user has no way to sign in; give it a token or a certificate_name")
            if token and (len(token) < MIN_TOKEN_LENGTH or not re.fullmatch("[!-~]+", token)):
                cure = "make one with: openssl rand -hex 24"
                faults.add(f"{path}.token", f"give {MIN_TOKEN_LENGTH} or more ASCII characters, no spaces; {cure}")
            if token and self._by_token.setdefault(_digest(token), caller) is not caller:
                faults.add(f"{path}.token", "another user has the same token; give each its own")
            if user.certificate_name and not self.tls.client_ca_file:
                faults.add(f"{path}.certificate_name", "this needs mutual TLS; set security.tls.client_ca_file")
            if user.certificate_name and self._by_certificate.setdefault(user.certificate_name, caller) is not caller:
                faults.add(f"{path}.certificate_name", "another user has the same one; give each its own")
        with self.settings.locating():
            faults.raise_any()


def _digest(token: str) -> bytes:
    """Tokens are looked up by their hash, so that the time it takes says nothing about them."""
    return hashlib.sha256(token.encode(errors="replace")).digest()
