# A wafer fab whose cells stand round a loop conveyor, which may be given shortcuts.
# The model is that of Lasrado and Nazzal, "Design of a manufacturing facility layout with a closed loop conveyor with
# shortcuts using queueing theory and genetic algorithms". The paper prints no flows, so every figure is made up.
id: conveyor-fab
description: A made-up wafer fab of 11 cells in 12 locations

floor:
  arrangement: ARRANGEMENT_CONVEYOR_LOOP
  period_h: 24 # the orders are one day's
  fixed_stations: [stocker] # where lots enter and leave
  conveyor:
    speed_m_per_s: 0.1
    window_m: 1.5
    shortcut_price: 0.5
  locations: # in the order of the loop: east along the south side, then back along the north side
    - {x_m: 6, y_m: 0}
    - {x_m: 18, y_m: 0}
    - {x_m: 30, y_m: 0}
    - {x_m: 42, y_m: 0}
    - {x_m: 54, y_m: 0}
    - {x_m: 66, y_m: 0}
    - {x_m: 66, y_m: 6}
    - {x_m: 54, y_m: 6}
    - {x_m: 42, y_m: 6}
    - {x_m: 30, y_m: 6}
    - {x_m: 18, y_m: 6}
    - {x_m: 6, y_m: 6}

stations:
  - {id: stocker, capabilities: [stocker], length_m: 8, width_m: 4, x_m: 6, y_m: 0}
  - {id: clean, capabilities: [clean], length_m: 8, width_m: 4, x_m: 18, y_m: 0}
  - {id: deposit, capabilities: [deposit], length_m: 8, width_m: 4, x_m: 30, y_m: 0}
  - {id: etch, capabilities: [etch], length_m: 8, width_m: 4, x_m: 42, y_m: 0}
  - {id: furnace, capabilities: [furnace], length_m: 8, width_m: 4, x_m: 54, y_m: 0}
  - {id: implant, capabilities: [implant], length_m: 8, width_m: 4, x_m: 66, y_m: 0}
  - {id: litho-1, capabilities: [litho-1], length_m: 8, width_m: 4, x_m: 66, y_m: 6}
  - {id: litho-2, capabilities: [litho-2], length_m: 8, width_m: 4, x_m: 54, y_m: 6}
  - {id: measure, capabilities: [measure], length_m: 8, width_m: 4, x_m: 42, y_m: 6}
  - {id: plate, capabilities: [plate], length_m: 8, width_m: 4, x_m: 30, y_m: 6}
  - {id: polish, capabilities: [polish], length_m: 8, width_m: 4, x_m: 18, y_m: 6}

products:
  - id: logic
    route:
      - {capability: stocker, duration_h: 0.02}
      - {capability: clean, duration_h: 0.02}
      - {capability: furnace, duration_h: 0.02}
      - {capability: litho-1, duration_h: 0.02}
      - {capability: etch, duration_h: 0.02}
      - {capability: measure, duration_h: 0.02}
      - {capability: litho-1, duration_h: 0.02}
      - {capability: implant, duration_h: 0.02}
      - {capability: clean, duration_h: 0.02}
      - {capability: furnace, duration_h: 0.02}
      - {capability: deposit, duration_h: 0.02}
      - {capability: litho-2, duration_h: 0.02}
      - {capability: etch, duration_h: 0.02}
      - {capability: plate, duration_h: 0.02}
      - {capability: polish, duration_h: 0.02}
      - {capability: measure, duration_h: 0.02}
      - {capability: stocker, duration_h: 0.02}
  - id: memory
    route:
      - {capability: stocker, duration_h: 0.02}
      - {capability: clean, duration_h: 0.02}
      - {capability: deposit, duration_h: 0.02}
      - {capability: litho-1, duration_h: 0.02}
      - {capability: etch, duration_h: 0.02}
      - {capability: clean, duration_h: 0.02}
      - {capability: deposit, duration_h: 0.02}
      - {capability: polish, duration_h: 0.02}
      - {capability: litho-2, duration_h: 0.02}
      - {capability: etch, duration_h: 0.02}
      - {capability: measure, duration_h: 0.02}
      - {capability: stocker, duration_h: 0.02}
  - id: power
    route:
      - {capability: stocker, duration_h: 0.02}
      - {capability: clean, duration_h: 0.02}
      - {capability: furnace, duration_h: 0.02}
      - {capability: litho-2, duration_h: 0.02}
      - {capability: implant, duration_h: 0.02}
      - {capability: furnace, duration_h: 0.02}
      - {capability: deposit, duration_h: 0.02}
      - {capability: plate, duration_h: 0.02}
      - {capability: measure, duration_h: 0.02}
      - {capability: stocker, duration_h: 0.02}

orders:
  - {id: logic, product: logic, quantity: 300}
  - {id: memory, product: memory, quantity: 240}
  - {id: power, product: power, quantity: 120}
