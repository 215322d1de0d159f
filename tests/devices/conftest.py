from tests.twin.conftest import mosquitto, rig, rig_of

__all__ = ["mosquitto", "rig", "rig_of"]
