"""A made-up controller: a real OPC UA server of asyncua, on loopback and on a thread of its own."""

import asyncio
import threading

from asyncua import Server, ua
from asyncua.crypto.permission_rules import User, UserRole

from tests.twin.outside import free_port

URI = "urn:made-up:line"
FIRST_VALUES = {"State": 4, "Job": "", "Next": ""}


class _Operator:
    def get_user(self, iserver, username=None, password=None, certificate=None):
        return User(role=UserRole.User) if (username, password) == ("twin", "made-up") else None


class Plc:
    """`secured` is the folder of its certificate and key; it then lets in only the user "twin"."""

    def __init__(self, stations, secured=None):
        self.url, self._secured = f"opc.tcp://127.0.0.1:{free_port()}", secured
        self._names = {f"{station}.{tag}": value for station in stations for tag, value in FIRST_VALUES.items()}
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()
        self._do(self._build())

    def settings(self, station):
        roles = {"state": "State", "load": "Job", "next_load": "Next"}
        return {"id": station} | {role: f"nsu={URI};s={station}.{tag}" for role, tag in roles.items()}

    def set(self, name, value, status=ua.StatusCodes.Good):
        kind = ua.VariantType.String if isinstance(value, str) else ua.VariantType.Int32
        self._do(self._nodes[name].write_value(ua.DataValue(ua.Variant(value, kind), ua.StatusCode(status))))

    def get(self, name):
        return self._do(self._nodes[name].read_value())

    def start(self):
        self._do(self._server.start())

    def stop(self):
        self._do(self._server.stop())

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        self._loop.call_soon_threadsafe(self._loop.stop)

    def _do(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    async def _build(self):
        self._server = server = Server(user_manager=_Operator() if self._secured else None)
        await server.init()
        server.set_endpoint(self.url)
        secure = ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt
        server.set_security_policy([secure if self._secured else ua.SecurityPolicyType.NoSecurity])
        if self._secured:
            await server.load_certificate(self._secured / "plc.crt", "pem")
            await server.load_private_key(self._secured / "plc.key", format="pem")
        space, self._nodes = await server.register_namespace(URI), {}
        for name, value in self._names.items():
            kind = ua.VariantType.String if isinstance(value, str) else ua.VariantType.Int32
            node = await server.nodes.objects.add_variable(f"ns={space};s={name}", f"{space}:{name}", value, kind)
            await node.set_writable(name.endswith("Next"))
            self._nodes[name] = node
