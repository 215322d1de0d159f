"""A stand-in shop floor. It speaks only MQTT, owns plant time, and shares no state with the twin."""
