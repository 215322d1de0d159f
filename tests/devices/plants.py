"""Made-up plants with a guide path."""

from floorwright.v1.plant_pb2 import Plant

ARMS = {"n": (0, 1), "e": (1, 0), "s": (0, -1), "w": (-1, 0)}
ROUTES = {"A": ("w", "e"), "B": ("s", "n"), "C": ("e", "w"), "D": ("n", "s")}
"""Each order is made at the end of one arm, and packed at the end of the opposite one."""


def crossing(**vehicle) -> Plant:
    """Four arms of three nodes, 4 m apart, meet at node x. Each has a station at its end and a siding at its middle."""
    nodes, edges = [{"id": "x"}], []
    for arm, (dx, dy) in ARMS.items():
        nodes += [{"id": f"{arm}{n}", "x_m": 4 * n * dx, "y_m": 4 * n * dy} for n in (1, 2, 3)]
        nodes[-1]["stations"] = [f"make-{arm}", f"pack-{arm}"]
        nodes.append({"id": f"{arm}p", "x_m": 8 * dx - 4 * dy, "y_m": 8 * dy + 4 * dx, "parking": True})
        nodes[-1]["charger"] = arm == "n"
        for a, b in (("x", f"{arm}1"), (f"{arm}1", f"{arm}2"), (f"{arm}2", f"{arm}3"), (f"{arm}2", f"{arm}p")):
            edges.append({"origin": a, "destination": b, "two_way": True, "speed_limit_m_per_s": 2})
    return Plant(
        id="cross",
        stations=[
            {"id": f"{step}-{arm}", "capabilities": [f"{step}-{arm}"]} for arm in ARMS for step in ("make", "pack")
        ],
        products=[
            {"id": f"P{name}", "route": [{"id": f"make-{a}", "duration_h": 1}, {"id": f"pack-{b}", "duration_h": 1}]}
            for name, (a, b) in ROUTES.items()
        ],
        orders=[{"id": name, "product": f"P{name}"} for name in ROUTES],
        vehicles=[{"id": "truck", "speed_m_per_s": 2, "handling_s": 2, **vehicle}],
        guide_path={"nodes": nodes, "edges": edges},
    )
