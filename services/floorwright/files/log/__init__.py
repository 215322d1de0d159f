"""Reads a log of past reports: a table, a workbook or XES."""

from floorwright.files.log.reading import read_log
from floorwright.files.log.reports import Kind, Log, Names

__all__ = ["Kind", "Log", "Names", "read_log"]
