from hypothesis import strategies as st

from floorwright.v1 import layout_pb2


@st.composite
def yards(draw):
    """Small yards with tight caps, ties, releases and steps of no length."""
    message = layout_pb2.LayoutProblem()
    plant = message.plant
    plant.stations.add(id="bay", capabilities=["work"])
    for name in "abc"[: draw(st.integers(1, 3))]:
        product = plant.products.add(id=name)
        for duration_h, settle_h in draw(
            st.lists(st.tuples(st.integers(0, 4), st.integers(0, 2)), min_size=1, max_size=3)
        ):
            product.route.add(capability="work", duration_h=duration_h, settle_h=settle_h)
        plant.orders.add(id=name, product=name, quantity=draw(st.integers(1, 5)), release_h=draw(st.integers(0, 3)))
    plant.max_work_in_progress = draw(st.sampled_from([0, 0, 2]))
    plant.storage.slot_length_m, plant.storage.slot_width_m = 5, 4
    plant.storage.yards.add(id="yard", rows=2, columns=draw(st.integers(2, 4)))
    return message
