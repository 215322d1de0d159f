"""Why a broker would not have us, and what to change."""

import ssl

from paho.mqtt.reasoncodes import ReasonCode

from floorwright.mqtt.access import Broker

_NOT_LET_IN = (4, 5, 0x86, 0x87)
"""Bad credentials and not authorised, in MQTT 3.1.1 and 5. Brokers use either for both."""
_BAD_CLIENT_ID = (2, 0x85)
_NO_RETAIN, _NO_QOS = 0x9A, 0x9B
_WRONG_NAME = (62, 64)
"""OpenSSL's codes for a certificate of another host name or address."""
_OUT_OF_DATE = (9, 10)


class Refused(ConnectionError):
    """Trying again will not help until a setting has changed, here or at the broker."""


class Lacking(ConnectionError):
    """The broker turns down a last will that is retained, or else one at QoS 1."""

    def __init__(self, code: int) -> None:
        super().__init__(f"it refuses the connection with code {code}")
        self.retain = code == _NO_RETAIN


def reason(packet: int, code: int = 0) -> str:
    try:
        return str(ReasonCode(packet, identifier=code)).lower()
    except (ValueError, KeyError):
        return f"code {code}"


def of_session(broker: Broker, code: int) -> ConnectionError:
    if code in _NOT_LET_IN and broker.username:
        return Refused(f'it refuses user "{broker.username}" with this password; check mqtt.username and mqtt.password')
    if code in _NOT_LET_IN:
        return Refused("it lets no one in unnamed; set mqtt.username and mqtt.password")
    if code in (_NO_RETAIN, _NO_QOS):
        return Lacking(code)
    if code in _BAD_CLIENT_ID:
        return Refused("it refuses the client id; set mqtt.client_id to one that it takes")
    return ConnectionError(f"it refuses the connection with code {code}")


def explain(broker: Broker, error: OSError) -> ConnectionError:
    """For an error that came before the broker accepted the session."""
    if isinstance(error, Refused):
        return error
    if isinstance(error, ssl.SSLCertVerificationError):
        return Refused(_about_certificate(error))
    why = plain_words(error)
    if "websocket" in why:
        return ConnectionError(f"{why}; check that this is its port for WebSockets, and mqtt.websocket_path")
    if isinstance(error, ssl.SSLError) and ("certificate" in why or "unknown ca" in why):
        return Refused(f"it wants a client certificate that it trusts ({why}); check mqtt.certificate_file")
    if isinstance(error, ssl.SSLError | ConnectionResetError | BrokenPipeError) or "closed" in why:
        if broker.tls:
            return ConnectionError(f"{why}; check that this is its port for TLS, and whether it wants a certificate")
        return ConnectionError(f"{why}; if it expects TLS on this port, set mqtt.tls")
    return ConnectionError(f"{why}; start one, or correct --broker")


def plain_words(error: OSError) -> str:
    if isinstance(error, ssl.SSLError) and getattr(error, "reason", None):
        return error.reason.replace("_", " ").lower()
    return (error.strerror or str(error)).lower()


def _about_certificate(error: ssl.SSLCertVerificationError) -> str:
    why = error.verify_message.rstrip(".")
    if error.verify_code in _WRONG_NAME:
        return f"its certificate is for another name ({why}); address it by a name that the certificate has"
    if error.verify_code in _OUT_OF_DATE:
        return f"its {why}; renew it, or set this machine's clock"
    return f"its certificate is not trusted ({why}); give the authority that signed it as mqtt.ca_file"
