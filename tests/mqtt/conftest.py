from tests.twin.conftest import mosquitto

__all__ = ["mosquitto"]
