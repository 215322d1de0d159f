"""Opens a session with a server, and finds its nodes."""

from asyncua import Client, Node, ua
from asyncua.crypto import security_policies
from asyncua.crypto.uacrypto import CertProperties
from cryptography import x509

from floorwright.opcua.settings import POLICIES, Server

ANSWER_S = 4


async def new_client(server: Server) -> Client:
    """With certificates it signs and encrypts, and trusts only the server that holds the key of the one given."""
    entry = server.entry
    client = Client(entry.url, timeout=ANSWER_S)
    client.name = client.description = "Floorwright"
    if entry.username:
        client.set_user(entry.username)
        client.set_password(server.password)
    if server.certificate:
        client.application_uri = _uri_in(server.certificate)
        await client.set_security(
            getattr(security_policies, f"SecurityPolicy{entry.policy or POLICIES[0]}"),
            _stored(server.certificate),
            _stored(server.key),
            server_certificate=_stored(server.server_certificate),
        )
    return client


async def find_node(client: Client, name: str) -> Node:
    """A namespace may be named by its URI, as its number can change when the server is set up anew."""
    if name.startswith("nsu="):
        uri, _, rest = name.removeprefix("nsu=").partition(";")
        uris = await client.get_namespace_array()
        if uri not in uris:
            raise ValueError(f'it has no namespace "{uri}"; it has {", ".join(uris[:10])}')
        name = f"ns={uris.index(uri)};{rest}"
    return client.get_node(name)


async def write_text(node: Node, text: str) -> None:
    """With no time stamps, which many controllers refuse. A node for whole numbers gets 0 for nothing."""
    kind = await node.read_data_type_as_variant_type()
    if kind != ua.VariantType.String and not ("Int" in kind.name and (text or "0").isdecimal()):
        raise ValueError(f'it holds {kind.name}, which "{text}" is not; use a node for text')
    value = ua.Variant(text if kind == ua.VariantType.String else int(text or 0), kind)
    await node.write_attribute(ua.AttributeIds.Value, ua.DataValue(value))


def _is_pem(data: bytes) -> bool:
    return b"-----BEGIN" in data


def _stored(data: bytes) -> CertProperties:
    return CertProperties(data, "pem" if _is_pem(data) else "der")


def _uri_in(data: bytes) -> str:
    """A server refuses a client whose name is not the one in its certificate."""
    certificate = x509.load_pem_x509_certificate(data) if _is_pem(data) else x509.load_der_x509_certificate(data)
    names = (each.value for each in certificate.extensions if isinstance(each.value, x509.SubjectAlternativeName))
    uris = [uri for each in names for uri in each.get_values_for_type(x509.UniformResourceIdentifier)]
    if not uris:
        raise ValueError("certificate_file has no URI among its alternative names, which OPC UA needs")
    return uris[0]
