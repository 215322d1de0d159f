# A semi-automated line that casts ten concrete elements, with shifts and steel moulds.
# Figures: Chen, Phang and Tiong 2020, on scheduling a semi-automated precast concrete line, Table 1.
# As it stands this is the paper's case (a), with a mould for every element.
#   Case (b): set the counts of the moulds to 1.
#   Case (c): set the counts of both kinds of station to 3.
#   Just in time: replace the objective with {earliness: 1, tardiness: 1}.
#   The trade-off between the two: replace it with {front: [makespan, earliness, tardiness]}.
id: precast-line
description: Ten precast elements on four flexible stations and two casting stations

objective: {makespan: 1}

calendars:
  - id: day # hour 0 is the start of a shift, as in the paper
    shifts: [{start: "00:00", end: "08:00"}]
    overtime: [{start: "08:00", end: "12:00"}]

stations:
  - {id: flexible, count: 4, calendar: day, capabilities: [set-mould, reinforce, demould, finish]}
  - {id: casting, count: 2, calendar: day, capabilities: [cast]}

tools:
  - {id: mould-A, count: 5}
  - {id: mould-B, count: 2}
  - {id: mould-C, count: 3}

# Casting cannot pause but may run into overtime. The element then cures on its station until the next morning.
products:
  - id: element-1
    tools: [{tool: mould-A}]
    route:
      - {id: set-mould, duration_h: 2}
      - {id: reinforce, duration_h: 1.6}
      - {id: cast, duration_h: 2.4, attendance: uninterrupted, overtime: true, settle_h: 12, settle_on_station: true}
      - {id: demould, duration_h: 2.5}
      - {id: finish, duration_h: 1}
  - id: element-2
    tools: [{tool: mould-B}]
    route:
      - {id: set-mould, duration_h: 3.4}
      - {id: reinforce, duration_h: 4}
      - {id: cast, duration_h: 4, attendance: uninterrupted, overtime: true, settle_h: 12, settle_on_station: true}
      - {id: demould, duration_h: 2.4}
      - {id: finish, duration_h: 5}
  - id: element-3
    tools: [{tool: mould-A}]
    route:
      - {id: set-mould, duration_h: 0.8}
      - {id: reinforce, duration_h: 1}
      - {id: cast, duration_h: 1.2, attendance: uninterrupted, overtime: true, settle_h: 12, settle_on_station: true}
      - {id: demould, duration_h: 0.8} # it needs no finishing
  - id: element-4
    tools: [{tool: mould-A}]
    route:
      - {id: set-mould, duration_h: 0.6}
      - {id: reinforce, duration_h: 0.8}
      - {id: cast, duration_h: 1, attendance: uninterrupted, overtime: true, settle_h: 12, settle_on_station: true}
      - {id: demould, duration_h: 0.6}
      - {id: finish, duration_h: 2}
  - id: element-5
    tools: [{tool: mould-C}]
    route:
      - {id: set-mould, duration_h: 3}
      - {id: reinforce, duration_h: 3.6}
      - {id: cast, duration_h: 2.4, attendance: uninterrupted, overtime: true, settle_h: 12, settle_on_station: true}
      - {id: demould, duration_h: 2.4}
      - {id: finish, duration_h: 3}
  - id: element-6
    tools: [{tool: mould-A}]
    route:
      - {id: set-mould, duration_h: 3}
      - {id: reinforce, duration_h: 3.2}
      - {id: cast, duration_h: 3, attendance: uninterrupted, overtime: true, settle_h: 12, settle_on_station: true}
      - {id: demould, duration_h: 3}
      - {id: finish, duration_h: 1.6}
  - id: element-7
    tools: [{tool: mould-C}]
    route:
      - {id: set-mould, duration_h: 1.3}
      - {id: reinforce, duration_h: 0.9}
      - {id: cast, duration_h: 2.4, attendance: uninterrupted, overtime: true, settle_h: 12, settle_on_station: true}
      - {id: demould, duration_h: 1.9}
      - {id: finish, duration_h: 1.8}
  - id: element-8
    tools: [{tool: mould-B}]
    route:
      - {id: set-mould, duration_h: 1.7}
      - {id: reinforce, duration_h: 1.4}
      - {id: cast, duration_h: 1.1, attendance: uninterrupted, overtime: true, settle_h: 12, settle_on_station: true}
      - {id: demould, duration_h: 0.9}
      - {id: finish, duration_h: 0.7}
  - id: element-9
    tools: [{tool: mould-A}]
    route:
      - {id: set-mould, duration_h: 2.2}
      - {id: reinforce, duration_h: 1.8}
      - {id: cast, duration_h: 1.2, attendance: uninterrupted, overtime: true, settle_h: 12, settle_on_station: true}
      - {id: demould, duration_h: 2.3}
      - {id: finish, duration_h: 0.7}
  - id: element-10
    tools: [{tool: mould-C}]
    route:
      - {id: set-mould, duration_h: 1.6}
      - {id: reinforce, duration_h: 3.2}
      - {id: cast, duration_h: 2.3, attendance: uninterrupted, overtime: true, settle_h: 12, settle_on_station: true}
      - {id: demould, duration_h: 2.1}
      - {id: finish, duration_h: 2.7}

orders:
  - {id: "1", product: element-1, due_h: 112, earliness_per_h: 2, tardiness_per_h: 10}
  - {id: "2", product: element-2, due_h: 112, earliness_per_h: 2, tardiness_per_h: 10}
  - {id: "3", product: element-3, due_h: 112, earliness_per_h: 1, tardiness_per_h: 10}
  - {id: "4", product: element-4, due_h: 112, earliness_per_h: 1, tardiness_per_h: 10}
  - {id: "5", product: element-5, due_h: 208, earliness_per_h: 2, tardiness_per_h: 10}
  - {id: "6", product: element-6, due_h: 128, earliness_per_h: 2, tardiness_per_h: 10}
  - {id: "7", product: element-7, due_h: 144, earliness_per_h: 2, tardiness_per_h: 10}
  - {id: "8", product: element-8, due_h: 144, earliness_per_h: 2, tardiness_per_h: 20}
  - {id: "9", product: element-9, due_h: 144, earliness_per_h: 1, tardiness_per_h: 20}
  - {id: "10", product: element-10, due_h: 240, earliness_per_h: 1, tardiness_per_h: 20}
