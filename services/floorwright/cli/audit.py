"""`floorwright audit`."""

from typing import Annotated

import typer

from floorwright.cli import flags, twin_flags
from floorwright.presentation.results import as_dict, print_json

PAGE = 1000


def audit(
    twin: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="The twin. Default: as configured, or 127.0.0.1:50055.")
    ] = None,
    config: twin_flags.Config = None,
    limit: Annotated[int, typer.Option(metavar="N", min=1, help="How many of the newest entries.")] = 100,
    revision: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=2**53, help="Only what led to this revision.")
    ] = None,
    json: flags.Json = False,
) -> None:
    """Show who changed the plan of a running twin, the newest change last."""
    from floorwright.cli.service import configured_addresses
    from floorwright.runtime.settings import load_settings, use_file
    from floorwright.twin.client import DEFAULT_ADDRESS, TwinClient
    from floorwright.v1.twin_state_pb2 import AuditEntry

    use_file(config)
    entries: list[AuditEntry] = []
    with TwinClient(twin or configured_addresses(load_settings()).get("twin", DEFAULT_ADDRESS)) as client:
        while wanted := min(PAGE, limit - len(entries)):
            page = client.audit(wanted, before=entries[-1].number if entries else 0, revision=revision or 0)
            entries += page
            if len(page) < wanted:
                break
    if json:
        print_json({"entries": [as_dict(entry) for entry in reversed(entries)]})
        return
    for entry in reversed(entries):
        request = f" (request {entry.request_id})" if entry.request_id else ""
        who = f"{entry.caller}, {entry.call}{request}" if entry.call else "the twin"
        followed = f"revision {entry.revision}" if entry.revision else "no revision yet"
        line = f"{entry.time.ToDatetime():%Y-%m-%dT%H:%M:%SZ}  {followed}  {who}: {entry.what}"
        print("".join(each if each.isprintable() else ascii(each)[1:-1] for each in line))  # a name forges no line
