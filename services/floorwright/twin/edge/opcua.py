"""Joins OPC UA servers to the twin."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack

from floorwright.opcua.settings import read_servers
from floorwright.plugin_api.decoding import Message
from floorwright.twin.edge.runner import Runner
from floorwright.twin.state.plans import PLANNED
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1.events_pb2 import Alert


def open_feeds(runner: Runner, receive: Callable[[list[Message]], None], opened: ExitStack) -> Callable[[], None]:
    """Raises InvalidInput. Returns what starts them."""
    twin = runner.twin
    servers = read_servers(twin.config.settings, twin.book.plant.station_index)
    if not servers:
        return lambda: None
    from floorwright.opcua.feed import Feed

    last: tuple[object, dict[str, tuple[str, str]]] = None, {}

    def jobs() -> dict[str, tuple[str, str]]:
        nonlocal last
        snapshot = twin.snapshot
        if last[0] != (key := (snapshot.facts.version, id(snapshot.in_force))):
            last = key, next_jobs(snapshot)
        return last[1]

    def alerts() -> Iterator[Alert]:
        problems = (problem for feed in feeds for problem in feed.problems.items())
        return (Alert(kind="opcua", subject=subject, message=text) for subject, text in problems)

    def start() -> None:
        for feed in feeds:
            feed.start()

    feeds = [Feed(server, receive, jobs) for server in servers]
    runner.alert_sources.append(alerts)
    for feed in feeds:
        opened.callback(feed.close)
    return start


def next_jobs(snapshot: Snapshot) -> dict[str, tuple[str, str]]:
    """By station, the step and the load that the plan in force starts next there."""
    if not (plan := snapshot.in_force):
        return {}
    situation = snapshot.situation
    book, schedule = situation.book, plan.schedule(situation.book)
    steps = ((schedule.station >= 0) & (plan.statuses(book) == PLANNED) & ~situation.progress.started.placed).nonzero()[
        0
    ]
    latest_first = steps[schedule.start_s[steps].argsort(kind="stable")[::-1]]
    firsts = dict(zip(schedule.station[latest_first].tolist(), latest_first.tolist(), strict=True))
    names = book.step_names
    return {situation.plant.stations[station].id: (names[step][1], names[step][0]) for station, step in firsts.items()}
