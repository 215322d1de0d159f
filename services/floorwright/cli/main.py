"""Gathers the commands, and turns errors into messages and exit statuses."""

import io
import logging
import sys
from typing import Annotated

import typer

from floorwright.cli import (
    advise,
    audit,
    backup,
    connect,
    decode,
    demo,
    emulate,
    fleet,
    history,
    layout,
    operations,
    plan,
    plant_files,
    plugins,
    ready,
    replay,
    scheduling,
    serve,
    storage,
    up,
)
from floorwright.cli.reading_flags import with_reading_flags
from floorwright.model.errors import Infeasible, InvalidInput

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (
    demo.demo,
    plant_files.example,
    plant_files.validate,
    plant_files.convert,
    plant_files.schema,
    plan.plan,
    layout.layout,
    scheduling.schedule,
    plant_files.check,
    storage.storage,
    fleet.fleet,
    advise.advise,
    history.learn,
    history.forecast,
    history.backtest,
    up.up,
    serve.serve,
    ready.ready,
    connect.connect,
    decode.decode,
    emulate.emulate,
    replay.replay,
    audit.audit,
    backup.backup,
    backup.restore,
    plugins.plugins,
):
    app.command()(with_reading_flags(command))
app.add_typer(operations.app, name="operations")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("floorwright"))
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Layout, schedule, storage plan and fleet size for plants that move heavy work on AGVs."""


class _Plain(logging.Formatter):
    """As the commands word their own warnings and errors. A service replaces it with its logs."""

    def format(self, record: logging.LogRecord) -> str:
        return f"{record.levelname.lower()}: {super().format(record)}"


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name in a script that the terminal lacks must not end the command
        sys.stdout.reconfigure(errors="backslashreplace")
    handler = logging.StreamHandler()
    handler.setFormatter(_Plain())
    logging.basicConfig(handlers=[handler])
    try:
        app(prog_name="floorwright")
    except InvalidInput as error:
        _fail(2, "\n".join(f"error: {fault}" for fault in error.faults))
    except Infeasible as error:
        _fail(3, f"no feasible plan: {error}")
    except (ConnectionError, PermissionError, TimeoutError, ChildProcessError) as error:
        _fail(1, f"error: {error}")


def _fail(status: int, message: str) -> None:
    print(message, file=sys.stderr)
    sys.exit(status)
