"""The webhook connector. It signs as Standard Webhooks does, so a receiver can verify with any of its libraries."""

import base64
import binascii
import hmac
import http.client
import time
from contextlib import closing
from functools import partial
from urllib.parse import SplitResult, urlsplit

from floorwright.mes.intake import log
from floorwright.plugin_api.algorithm import Parameters
from floorwright.plugin_api.connecting import Document, Gateway, InvalidInput
from floorwright.runtime.addresses import is_loopback

MIN_SECRET_BYTES = 16
NEVER_AGAIN = 422
"""With this status a receiver turns one document down for good. Any other failure may pass, so it is tried again."""


def start(gateway: Gateway, settings: Parameters) -> str:
    url = check_url(settings["url"], settings["allow_plain_http"])
    gateway.send(partial(_post, url, _key(gateway.secret("secret")), settings["timeout_s"]))
    return f"{url.scheme}://{url.netloc}"  # the path may hold a token


def check_url(text: str, allow_plain: bool) -> SplitResult:
    try:
        url = urlsplit(text)
        is_sound = url.scheme in ("http", "https") and url.hostname and url.port != 0
    except ValueError:
        is_sound = False
    if not is_sound or not text.isascii() or " " in text:
        raise InvalidInput.at("url", "give an address such as https://mes.example/floorwright")
    if url.username is not None:
        raise InvalidInput.at("url", "it holds a login; remove it, and let the receiver check the signature")
    if url.scheme == "http" and not allow_plain and not is_loopback(url.hostname or ""):
        raise InvalidInput.at("url", "anyone on the way could read the plans; use https, or set allow_plain_http")
    return url


def _key(secret: str) -> bytes:
    try:
        key = base64.b64decode(secret[6:], validate=True) if secret.startswith("whsec_") else secret.encode()
    except (binascii.Error, ValueError):
        raise InvalidInput.at("secret_file", "a secret that begins with whsec_ must go on in base64") from None
    if len(key) < MIN_SECRET_BYTES:
        cure = f"name a secret of at least {MIN_SECRET_BYTES} bytes in secret_file or secret_env"
        raise InvalidInput.at("secret_file", f"webhooks are always signed; {cure}")
    return key


def _post(url: SplitResult, key: bytes, timeout_s: float, document: Document) -> None:
    """Straight to the address: no proxy is used and no redirect followed."""
    now = str(int(time.time()))
    signature = hmac.digest(key, f"{document.id}.{now}.".encode() + document.body, "sha256")
    headers = {
        "content-type": document.media_type,
        "webhook-id": document.id,
        "webhook-timestamp": now,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    kind = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
    with closing(kind(url.netloc, timeout=timeout_s)) as connection:
        connection.request("POST", (url.path or "/") + (f"?{url.query}" if url.query else ""), document.body, headers)
        status = connection.getresponse().status
    if status == NEVER_AGAIN:
        log.warning("%s has turned down %s for good", url.netloc, document.id)
    elif not 200 <= status < 300:
        raise ConnectionError(f"{url.netloc} answers {status}")
