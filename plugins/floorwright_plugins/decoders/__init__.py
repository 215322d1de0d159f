"""The built-in decoders."""

from typing import TYPE_CHECKING

from floorwright.sdk import hookimpl, lazy

if TYPE_CHECKING:
    from floorwright.sdk.decoding import Decoder


@hookimpl
def floorwright_decoders() -> list["Decoder"]:
    from floorwright.sdk.decoding import Decoder  # every worker imports this module, and none needs a decoder

    return [
        Decoder(
            "floorwright",
            "Floorwright's own JSON for stations, RFID reads and the clock.",
            lazy(f"{__name__}.own_json:open_decoder"),
            topics=["{root}/stations/+/events", "{root}/rfid/+/reads", "{root}/clock"],
            always=True,
        ),
        Decoder(
            "vda5050",
            "The state and connection of VDA 5050 vehicles.",
            lazy(f"{__name__}.vda5050:open_decoder"),
            topics=["uagv/v2/+/+/state", "uagv/v2/+/+/connection"],
            always=True,
            stale_after_s=65,  # two of the reports that are due every 30 s
        ),
    ]
