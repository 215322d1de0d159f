"""The SQL connector: polls a query, and takes its rows as a table of orders or of steps."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import sqlalchemy
from sqlalchemy.exc import ArgumentError, DBAPIError

from floorwright.plugin_api.algorithm import Parameters
from floorwright.plugin_api.connecting import Gateway, InvalidInput, Outcome

MAX_ROWS = 200_000


def start(gateway: Gateway, settings: Parameters) -> str:
    if not settings["query"]:
        raise InvalidInput.at("query", "give a SELECT that lists the orders")
    url = _url(gateway, settings)
    try:
        engine = sqlalchemy.create_engine(url, pool_pre_ping=True)
    except (ImportError, ArgumentError) as error:
        raise InvalidInput.at("url", f"its driver is missing ({error}); install it") from None
    gateway.at_close(engine.dispose)
    gateway.every(settings["interval_s"], _Poller(gateway, engine, settings["query"], settings["report"]).poll)
    return url.render_as_string(hide_password=True)


def _url(gateway: Gateway, settings: Parameters) -> sqlalchemy.URL:
    try:
        url = sqlalchemy.make_url(settings["url"])
    except (ArgumentError, ValueError):
        raise InvalidInput.at("url", "give one such as postgresql+psycopg://planner@host/mes") from None
    if url.password or {"password", "pwd"} & {key.lower() for key in url.query}:
        raise InvalidInput.at("url", "it holds a password; put that in password_file or password_env")
    if url.get_backend_name() == "sqlite":
        path = gateway.path(url.database or "")
        if not path.is_file():  # SQLite would make an empty one
            raise InvalidInput.at("url", f"there is no database at {path}")
        return url.set(database=str(path))
    return url.set(password=gateway.secret("password") or None)


class _Poller:
    def __init__(self, gateway: Gateway, engine: sqlalchemy.Engine, query: str, report: str) -> None:
        self._gateway = gateway
        self._engine = engine
        self._query = query
        self._report = report
        self._rows: Sequence[object] | None = None
        self._reported: dict[str, tuple[str, str]] = {}
        self._unreported: dict[str, Outcome] = {}

    def poll(self) -> None:
        with self._connection() as connection:  # never committed
            result = connection.execution_options(no_parameters=True).exec_driver_sql(self._query)
            columns, rows = list(result.keys()), [tuple(row) for row in result.fetchmany(MAX_ROWS + 1)]
        if len(rows) > MAX_ROWS:
            raise ValueError(f"the query gives more than {MAX_ROWS:,} rows, which is the limit; narrow it")
        if rows != self._rows:
            receipt = self._gateway.submit_rows(columns, rows, f'query "{self._gateway.name}"')
            self._rows = rows
            self._unreported |= {outcome.order: outcome for outcome in receipt.orders if self._report}
        if self._unreported:
            self._write_back()

    def _write_back(self) -> None:
        """An order that stands as it was sent is reported as accepted, and only once."""
        outcomes = {o.order: (o.status.replace("unchanged", "accepted"), o.reason) for o in self._unreported.values()}
        fresh = {
            order: outcome
            for order, outcome in outcomes.items()
            if self._unreported[order].status != "unchanged"
            or self._reported.get(order, ("rejected",))[0] == "rejected"
            if self._reported.get(order) != outcome
        }
        with self._connection() as connection, connection.begin():
            for order, (status, reason) in fresh.items():
                connection.execute(sqlalchemy.text(self._report), {"order": order, "status": status, "reason": reason})
        self._reported |= fresh
        self._unreported.clear()

    @contextmanager
    def _connection(self) -> Iterator[sqlalchemy.Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except DBAPIError as error:
            raise ConnectionError(f"the database says: {error.orig}") from None
