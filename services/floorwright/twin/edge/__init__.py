"""Where the twin meets the world: MQTT in and out, gRPC, vehicles and the lease."""
