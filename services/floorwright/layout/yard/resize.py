"""A yard plant with another number of workstations."""

from floorwright.v1 import plant_pb2, production_pb2


def with_workstations(plant: plant_pb2.Plant, count: int) -> plant_pb2.Plant:
    """The first entry of `stations` comes to stand for all workstations, which are alike.

    What names single workstations goes: their positions, the flows between them and the guide path to them.
    """
    resized = plant_pb2.Plant()
    resized.CopyFrom(plant)
    del resized.stations[1:]
    station = resized.stations[0]
    station.count = count
    station.ClearField("x_m")
    station.ClearField("y_m")
    for yard in resized.storage.yards:
        for slot in yard.workstations:
            slot.station = ""
    for vehicle in resized.vehicles:
        vehicle.ClearField("stations")
    resized.ClearField("flows")
    resized.ClearField("guide_path")
    station.capabilities[:] = dict.fromkeys(name for entry in plant.stations for name in entry.capabilities)
    for product in resized.products:
        for step in product.route:
            if step.alternatives:
                _only_on(step, station.id)
    return resized


def _only_on(step: production_pb2.Step, station: str) -> None:
    del step.alternatives[1:]
    step.alternatives[0].station = station
