"""Checks PEM files up front, since gRPC would only say that a handshake failed."""

import ssl
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from floorwright.model.errors import InvalidInput


def check_pair(prefix: str, certificate_file: str, key_file: str) -> None:
    """`prefix` goes before "certificate_file" and "key_file" in the place of a fault. Both may be empty."""
    if not certificate_file and not key_file:
        return
    if not certificate_file or not key_file:
        place = prefix + ("certificate_file" if certificate_file else "key_file")
        raise InvalidInput.at(place, "certificate_file and key_file go together; set both")
    check_authorities(f"{prefix}certificate_file", certificate_file)
    _check_readable(f"{prefix}key_file", key_file)
    try:
        # With no password given, OpenSSL would ask for one on the terminal.
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate_file, key_file, password="")
    except ssl.SSLError as error:
        mismatch = "MISMATCH" in (error.reason or "") or error.reason == "NO_CERTIFICATE_ASSIGNED"
        why = f"is not the key of {certificate_file}" if mismatch else "holds no private key as unencrypted PEM"
        raise InvalidInput.at(f"{prefix}key_file", f"{key_file} {why}") from None


def check_authorities(place: str, file: str) -> None:
    if not file:
        return
    _check_readable(place, file)
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(file)
    except ssl.SSLError:
        raise InvalidInput.at(place, f'{file} holds no PEM certificate, which has a line "BEGIN CERTIFICATE"') from None


def common_name(certificate: Mapping[str, Any] | None) -> str:
    """Of what `SSLSocket.getpeercert` gives."""
    subject = (certificate or {}).get("subject", ())
    return next((value for part in subject for key, value in part if key == "commonName"), "")


def _check_readable(place: str, file: str) -> None:
    try:
        Path(file).open("rb").close()
    except OSError as error:
        raise InvalidInput.at(place, f"{file} cannot be read: {error.strerror}") from None
