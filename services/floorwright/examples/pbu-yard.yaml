# A yard that fits out prefabricated bathroom units (PBUs), which AGVs move on platforms.
# Figures: Chen, Tran, Tiong, Chen and Cai, "Optimal facility layout planning for AGV-based modular
# prefabricated manufacturing system", section 7 and Table 1. Values marked "made up" are not in the paper.
id: pbu-yard
description: 335 prefabricated bathroom units in three yards of 366 slots

stations:
  - id: W
    count: 13
    capabilities: [P1, P2, P3, P4]

products:
  - id: M01
    route: &all-steps
      - &ceiling-frame {id: P1, duration_h: 3}
      - &plumbing-and-electrical {id: P2, duration_h: 6}
      - &tiling {id: P3, duration_h: 24, settle_h: 12}
      - &sanitary-fitting {id: P4, duration_h: 7, settle_h: 3}
  - {id: M02, route: *all-steps}
  - {id: M03, route: *all-steps}
  - {id: T01, route: [*plumbing-and-electrical, *tiling, *sanitary-fitting]}
  - {id: T02, route: [*ceiling-frame, *tiling, *sanitary-fitting]}
  - {id: T03, route: *all-steps}

orders:
  - {id: M01, product: M01, quantity: 15}
  - {id: M02, product: M02, quantity: 20}
  - {id: M03, product: M03, quantity: 85}
  - {id: T01, product: T01, quantity: 121}
  - {id: T02, product: T02, quantity: 6}
  - {id: T03, product: T03, quantity: 88}

storage:
  slot_length_m: 4.6
  slot_width_m: 3.6
  handover_s: 1800 # made up: the paper's times leave travel out, so each step is taken to include this exchange
  pass_under_loads: true # made up, as is the dock
  dock_x_m: 80
  dock_y_m: 39
  yards: # their positions and open sides are made up; the workstations line the north side of yard-3
    - {id: yard-1, rows: 6, columns: 23, x_m: 0, y_m: 0, open_sides: [SIDE_NORTH]}
    - {id: yard-2, rows: 6, columns: 23, x_m: 0, y_m: 56, open_sides: [SIDE_SOUTH]}
    - {id: yard-3, rows: 6, columns: 15, x_m: 0, y_m: 28, open_sides: [SIDE_NORTH, SIDE_SOUTH]}

vehicles:
  - id: agv
    speed_m_per_s: 1.0
    sideways_speed_m_per_s: 0.6
    handling_s: 5 # made up: a lift of 1 m at the paper's hoist speed of 0.2 m/s
