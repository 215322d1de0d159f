"""The edges of the product: files, MQTT and the formats of devices."""
