"""Small made-up layout problems, for the plugin test kit."""

from collections.abc import Iterator

from floorwright.v1 import layout_pb2


def samples() -> Iterator[layout_pb2.LayoutProblem]:
    yield yard()
    released = yard()
    released.plant.orders[1].release_h = 9
    yield released


def yard() -> layout_pb2.LayoutProblem:
    problem = layout_pb2.LayoutProblem()
    plant = problem.plant
    plant.stations.add(id="bay", count=2, capabilities=["frame", "tile", "fit"])
    routes = {"pod": (("frame", 2, 0), ("tile", 5, 4), ("fit", 3, 1)), "panel": (("tile", 4, 4), ("fit", 1, 0))}
    for name, route in routes.items():
        product = plant.products.add(id=name)
        for step, duration_h, settle_h in route:
            product.route.add(id=step, duration_h=duration_h, settle_h=settle_h)
        plant.orders.add(id=name, product=name, quantity=5)
    plant.storage.slot_length_m, plant.storage.slot_width_m = 5, 4
    plant.storage.yards.add(id="yard", rows=3, columns=4)
    return problem
