"""MQTT: a connection that survives its broker, and a broker for when there is none."""
