"""Keeps the twin's earlier forecasts in the store, so that its score outlasts a restart."""

import logging

from google.protobuf.message import DecodeError

from floorwright.runtime.store.records import Records
from floorwright.v1.forecast_pb2 import PastForecasts

log = logging.getLogger(__name__)

KIND, NAME = "forecast-score", "orders"


def read_past(records: Records) -> PastForecasts:
    record = records.get(KIND, NAME)
    try:
        return PastForecasts.FromString(record.body if record else b"")
    except DecodeError:
        log.warning('the record "%s" cannot be read, so the score of the forecasts begins again', KIND)
        return PastForecasts()


def keep_past(records: Records, past: PastForecasts) -> None:
    records.put(KIND, NAME, past.SerializeToString())
