"""The built-in connectors. Every worker loads this module, so it imports none of them."""

from collections.abc import Iterator
from dataclasses import replace

from floorwright.plugin_api.algorithm import Parameter, lazy
from floorwright.plugin_api.connecting import SENDING, Connector
from floorwright.plugin_api.hooks import hookimpl

_HOME = "floorwright.mes"


def _secret(stem: str, what: str) -> list[Parameter]:
    return [
        Parameter(f"{stem}_file", "", f"A file that holds {what}."),
        Parameter(f"{stem}_env", "", f"An environment variable that holds {what}."),
    ]


def _sending(**defaults: bool | str) -> list[Parameter]:
    return [replace(parameter, default=defaults.get(parameter.name, parameter.default)) for parameter in SENDING]


def _of_a_fleet(what: str) -> list[Parameter]:
    return [
        Parameter("url", "", what),
        Parameter("allow_plain_http", False, "Allow http:// beyond loopback."),
        Parameter("interval_s", 2.0, "Time between calls.", minimum=0.05),
        Parameter("timeout_s", 10.0, "Time to wait for an answer.", minimum=0.1, maximum=600),
    ]


@hookimpl
def floorwright_connectors() -> Iterator[Connector]:
    yield Connector(
        name="folder",
        description="Takes orders from the files dropped in one folder, and writes plans and actuals to another.",
        start=lazy(f"{_HOME}.folder:start"),
        parameters=[
            Parameter("inbox", "", "The folder to watch."),
            Parameter("outbox", "", "The folder to write to."),
            Parameter("settle_s", 2.0, "A file is read once it has not changed for this long.", minimum=0),
            Parameter("patience_s", 30.0, "An unreadable file is rejected once unchanged for this long.", minimum=0),
            *_sending(format="b2mml"),
        ],
    )
    yield Connector(
        name="http",
        description="Takes orders and gives plans and actuals over HTTP, as /openapi.json describes.",
        start=lazy(f"{_HOME}.http_api:start"),
        parameters=[Parameter("listen", "127.0.0.1:8055", "HOST:PORT; port 0 takes any free one.")],
    )
    yield Connector(
        name="mqtt",
        description="Takes orders from the plant's topic `orders`, and publishes receipts and actuals.",
        start=lazy(f"{_HOME}.mqtt:start"),
        parameters=_sending(plans=False),
    )
    yield Connector(
        name="fleet-http",
        description="Posts the transport requests to a fleet manager, and takes its events from the answer.",
        start=lazy(f"{_HOME}.fleet_http:start"),
        parameters=[*_of_a_fleet("Where to post."), *_secret("token", "a bearer token")],
    )
    yield Connector(
        name="opentcs",
        description="Gives the transport requests to openTCS as transport orders, and follows them.",
        start=lazy(f"{_HOME}.opentcs:start"),
        parameters=[
            *_of_a_fleet("The kernel's web API, such as https://opentcs.example:55200."),
            *_secret("access_key", "the API's access key"),
            Parameter("location_prefix", "", "What stands before a station's id in the name of its location."),
            Parameter("pick_operation", "Load cargo", "The operation at the first location."),
            Parameter("drop_operation", "Unload cargo", "The operation at the second."),
        ],
    )
    yield Connector(
        name="sql",
        description="Takes orders from a query on the MES database.",
        start=lazy(f"{_HOME}.sql:start"),
        parameters=[
            Parameter("url", "", "A SQLAlchemy URL with no password, such as postgresql+psycopg://planner@host/mes."),
            *_secret("password", "the password"),
            Parameter("query", "", "A SELECT that gives a row for each order, or for each step."),
            Parameter("report", "", "A statement that is run for each outcome, with :order, :status and :reason."),
            Parameter("interval_s", 10.0, "Time between queries.", minimum=0.05),
        ],
    )
    yield Connector(
        name="webhook",
        description="Posts plans and actuals to an address, signed as Standard Webhooks are.",
        start=lazy(f"{_HOME}.webhook:start"),
        parameters=[
            Parameter("url", "", "Where to post."),
            *_secret("secret", "the signing secret"),
            Parameter("allow_plain_http", False, "Allow http:// beyond loopback."),
            Parameter("timeout_s", 10.0, "Time to wait for the receiver.", minimum=0.1, maximum=600),
            *SENDING,
        ],
    )
