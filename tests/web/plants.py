"""Made-up plants whose names would run as markup, were they not kept as text."""

from floorwright.v1.plant_pb2 import Plant

MARKUP = '<img src="x">&'


def marked_up_yard(quantity: int = 4, stations: int = 3) -> Plant:
    route = [{"id": "cast", "duration_h": 20, "settle_h": 4}, {"id": "<script>", "duration_h": 10}]
    return Plant(
        id="works",
        description=MARKUP,
        stations=[{"id": MARKUP, "count": stations, "capabilities": ["cast", "<script>"]}],
        products=[{"id": MARKUP, "route": route}],
        orders=[{"id": f"order{MARKUP}", "product": MARKUP, "quantity": quantity}],
        storage={
            "slot_length_m": 4,
            "slot_width_m": 3,
            "handover_s": 1800,
            "pass_under_loads": True,
            "yards": [{"id": "yard", "rows": 3, "columns": 10}],
        },
        vehicles=[{"id": MARKUP, "speed_m_per_s": 1}],
    )
