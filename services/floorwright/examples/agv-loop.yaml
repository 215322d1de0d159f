# Seven machines and a warehouse on one AGV loop, with five jobs.
# The size and the speed of 10 m a minute follow Fujihara and Osaki, "Facility Layout Linked with Scheduling Problem
# by Genetic Algorithm and Tabu Search", section 4. The paper prints no data, so everything else is made up.
id: agv-loop
description: A made-up job shop of seven machines on an AGV loop of 80 m

floor:
  arrangement: ARRANGEMENT_AGV_LOOP
  clearance_m: 1
  agv_loop:
    two_way: false
    control: TRAFFIC_CONTROL_FTCT
  locations: # in the order of the loop
    - {id: warehouse, x_m: 0, y_m: 8}
    - {id: south-1, x_m: 4, y_m: 0}
    - {id: south-2, x_m: 12, y_m: 0}
    - {id: south-3, x_m: 20, y_m: 0}
    - {id: east, x_m: 24, y_m: 8}
    - {id: north-3, x_m: 20, y_m: 16}
    - {id: north-2, x_m: 12, y_m: 16}
    - {id: north-1, x_m: 4, y_m: 16}

vehicles:
  - {id: agv, count: 2, speed_m_per_s: 0.1667, handling_s: 15}

travel: {scheduled: true} # so that `floorwright schedule` counts the trips too
service_level: {within_s: 600} # the default of 300 s is less than one lap of these slow vehicles

stations: # today they stand in alphabetical order
  - {id: bore, capabilities: [bore], length_m: 4, width_m: 2.5, x_m: 4, y_m: 0}
  - {id: drill, capabilities: [drill], length_m: 3, width_m: 2.5, x_m: 12, y_m: 0}
  - {id: gauge, capabilities: [gauge], length_m: 3, width_m: 2, x_m: 20, y_m: 0}
  - {id: grind, capabilities: [grind], length_m: 4, width_m: 2.5, x_m: 24, y_m: 8}
  - {id: mill, capabilities: [mill], length_m: 4.5, width_m: 3, x_m: 20, y_m: 16}
  - {id: saw, capabilities: [saw], length_m: 4, width_m: 2, x_m: 12, y_m: 16}
  - {id: turn, capabilities: [turn], length_m: 4.5, width_m: 2.5, x_m: 4, y_m: 16}

products:
  - id: shaft
    route:
      - {id: saw, duration_h: 0.1}
      - {id: turn, duration_h: 0.25}
      - {id: grind, duration_h: 0.2}
      - {id: gauge, duration_h: 0.05}
  - id: housing
    route:
      - {id: mill, duration_h: 0.3}
      - {id: bore, duration_h: 0.15}
      - {id: drill, duration_h: 0.1}
      - {id: gauge, duration_h: 0.1}
  - id: flange
    route:
      - {id: turn, duration_h: 0.15}
      - {id: drill, duration_h: 0.15}
      - {id: mill, duration_h: 0.1}
      - {id: grind, duration_h: 0.1}
  - id: bracket
    route:
      - {id: saw, duration_h: 0.05}
      - {id: drill, duration_h: 0.1}
      - {id: mill, duration_h: 0.2}
  - id: gear
    route:
      - {id: saw, duration_h: 0.1}
      - {id: bore, duration_h: 0.1}
      - {id: turn, duration_h: 0.1}
      - {id: mill, duration_h: 0.15}
      - {id: grind, duration_h: 0.1}

orders:
  - {id: shaft, product: shaft, due_h: 1.2}
  - {id: housing, product: housing, due_h: 1.5}
  - {id: flange, product: flange, due_h: 1.3}
  - {id: bracket, product: bracket, due_h: 1.0}
  - {id: gear, product: gear, due_h: 1.6}
