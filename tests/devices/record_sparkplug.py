"""Writes sparkplug.json: a made-up session, encoded by pysparkplug 0.6.1, which is independent of our definition.

That library needs paho-mqtt 1, so run this in an environment of its own.
"""

import json
from pathlib import Path

import pysparkplug as sp

START_MS = 1_803_859_200_000  # 2027-03-01T00:00:00Z
HOUR_MS = 3_600_000
TYPES = sp.DataType


def metric(time_ms, name, datatype, value, alias=None):
    return sp.Metric(time_ms, name, datatype, value=value, alias=alias)


def session():
    def data(seq, time_h, *metrics):
        time_ms = START_MS + round(time_h * HOUR_MS)
        return sp.DData(time_ms, seq, tuple(metric(time_ms, None, *each) for each in metrics)).encode()

    def death(number):
        return sp.NDeath(None, metric(None, "bdSeq", TYPES.INT64, number)).encode()

    device = (
        metric(START_MS, "PackML/Status/StateCurrent", TYPES.INT32, 4, 1),
        metric(START_MS, "Job", TYPES.STRING, "", 2),
        metric(START_MS, "Blade temperature", TYPES.FLOAT, 21.5, 3),
    )
    node = (metric(START_MS, "bdSeq", TYPES.INT64, 7), metric(START_MS, "Node Control/Rebirth", TYPES.BOOLEAN, False))
    return {
        "node birth": sp.NBirth(START_MS, 0, node).encode(),
        "device birth": sp.DBirth(START_MS, 1, device).encode(),
        "execute": data(2, 0.1, (TYPES.INT32, 6, 1), (TYPES.STRING, "A-3", 2)),
        "warm": data(3, 1, (TYPES.FLOAT, 60.0, 3)),
        "complete": data(4, 2.1, (TYPES.INT32, 17, 1)),
        "negative": data(5, 2.2, (TYPES.INT32, -1, 1)),
        "device death": sp.DDeath(START_MS + 3 * HOUR_MS, 5).encode(),
        "earlier death": death(6),
        "node death": death(7),
    }


if __name__ == "__main__":
    command = sp.NCmd(START_MS, (metric(START_MS, "Node Control/Rebirth", TYPES.BOOLEAN, True),))
    messages = {**session(), "rebirth": command.encode(include_dtypes=True)}
    text = json.dumps({name: data.hex() for name, data in messages.items()}, indent=2)
    Path(__file__).with_name("sparkplug.json").write_text(text + "\n")
