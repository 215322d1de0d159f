"""Stations behind OPC UA servers. Only `feed` needs the extra `opcua`."""
