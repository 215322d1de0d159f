# A works that casts walls, floor slabs and stairs for two building sites. Every figure is made up.
# A reinforcement cage is made for each element, and is fitted into its mould. Concrete must be trowelled before it
# sets. The elements then cure together in a chamber, and wait in stacks until their lorry comes.
id: precast-works
description: A made-up precast works with cages, moulds, a curing chamber, two shifts, AGVs and stacks
start_time: 2027-03-01 06:00
time_zone: Europe/Berlin

objective: {tardiness: 10, makespan: 0.1}

calendars:
  - {id: both-shifts, shifts: [{days: [mon-fri], start: "06:00", end: "22:00"}]}
  - {id: early, shifts: [{days: [mon-fri], start: "06:00", end: "14:00"}]}
  - {id: late, shifts: [{days: [mon-fri], start: "14:00", end: "22:00"}]}

crews:
  - {id: steel-fixers, count: 3, calendar: early}
  - {id: early-shift, count: 4, calendar: early, skills: [formwork, concrete]}
  - {id: late-shift, count: 3, calendar: late, skills: [formwork, concrete]}

stations:
  - {id: bender, calendar: both-shifts, capabilities: [bend], x_m: 10, y_m: 34, length_m: 12, width_m: 4}
  - {id: cage-jig-1, calendar: both-shifts, capabilities: [tie], x_m: 28, y_m: 38, length_m: 10, width_m: 4}
  - {id: cage-jig-2, calendar: both-shifts, capabilities: [tie], x_m: 28, y_m: 30, length_m: 10, width_m: 4}
  - {id: table-1, calendar: both-shifts, capabilities: [set-mould, fit-cage], x_m: 28, y_m: 18, length_m: 10, width_m: 4}
  - {id: table-2, calendar: both-shifts, capabilities: [set-mould, fit-cage], x_m: 28, y_m: 10, length_m: 10, width_m: 4}
  - {id: caster, calendar: both-shifts, capabilities: [cast], x_m: 46, y_m: 14, length_m: 10, width_m: 5}
  - {id: trowel, calendar: both-shifts, capabilities: [trowel], x_m: 62, y_m: 14, length_m: 10, width_m: 4}
  - {id: chamber, batch_capacity: 5, capabilities: [cure], x_m: 80, y_m: 22, length_m: 12, width_m: 12}
  - {id: stripping, calendar: both-shifts, capabilities: [strip], x_m: 62, y_m: 34, length_m: 10, width_m: 4}

tools:
  - {id: wall-mould, count: 6}
  - {id: slab-mould, count: 6}
  - {id: stair-mould, count: 1}

products:
  - id: wall
    tools: [{tool: wall-mould}]
    components: [{product: wall-cage, step: fit-cage}]
    route:
      - {id: set-mould, duration: 60 min, crew: formwork, attendance: uninterrupted}
      - &fit-cage {id: fit-cage, duration: 30 min, crew: formwork, attendance: uninterrupted}
      - {id: cast, duration: 30 min, crew: concrete, crew_size: 2, attendance: uninterrupted, settle: 30 min, max_wait: 90 min}
      - &trowel {id: trowel, duration: 30 min, crew: concrete, attendance: uninterrupted}
      - &cure {id: cure, family: concrete, duration: 10 h, attendance: unattended}
      - &strip {id: strip, duration: 30 min, crew: formwork, attendance: uninterrupted}
  - id: slab
    tools: [{tool: slab-mould}]
    components: [{product: slab-cage, step: fit-cage}]
    route:
      - {id: set-mould, duration: 40 min, crew: formwork, attendance: uninterrupted}
      - *fit-cage
      - {id: cast, duration: 25 min, crew: concrete, crew_size: 2, attendance: uninterrupted, settle: 30 min, max_wait: 90 min}
      - *trowel
      - *cure
      - *strip
  - id: stair
    tools: [{tool: stair-mould}]
    components: [{product: stair-cage, step: fit-cage}]
    route:
      - {id: set-mould, duration: 2 h, crew: formwork, crew_size: 2, attendance: uninterrupted}
      - *fit-cage
      - {id: cast, duration: 45 min, crew: concrete, crew_size: 2, attendance: uninterrupted, settle: 30 min, max_wait: 60 min}
      - *trowel
      - *cure
      - *strip
  - id: wall-cage
    route:
      - {id: bend, duration: 20 min, setup: 15 min, crew: steel-fixers}
      - {id: tie, duration: 70 min, crew: steel-fixers}
  - id: slab-cage
    route:
      - {id: bend, duration: 15 min, setup: 15 min, crew: steel-fixers}
      - {id: tie, duration: 50 min, crew: steel-fixers}
  - id: stair-cage
    route:
      - {id: bend, duration: 30 min, setup: 20 min, crew: steel-fixers}
      - {id: tie, duration: 2 h, crew: steel-fixers}

orders:
  - {id: school-walls-1, product: wall, quantity: 6, due: 2027-03-03 07:00}
  - {id: school-slabs-1, product: slab, quantity: 6, due: 2027-03-04 07:00}
  - {id: school-stairs, product: stair, quantity: 2, due: 2027-03-05 07:00}
  - {id: flats-walls, product: wall, quantity: 6, due: 2027-03-05 13:00}
  - {id: flats-slabs, product: slab, quantity: 6, due: 2027-03-08 13:00}
  - {id: flats-stairs, product: stair, quantity: 2, due: 2027-03-10 07:00}
  - {id: school-walls-2, product: wall, quantity: 6, due: 2027-03-09 13:00}
  - {id: school-slabs-2, product: slab, quantity: 6, due: 2027-03-11 07:00}

vehicles:
  - {id: agv, count: 2, speed: 0.6 m/s, handling: 60 s}
travel: {scheduled: true}

storage:
  stacks:
    - {id: stack, count: 8, max_elements: 6, max_weight_kg: 30000, max_height_m: 2.4}
  stacked_products:
    - {product: wall, weight_kg: 5000, height_m: 0.3}
    - {product: slab, weight_kg: 4000, height_m: 0.3}
    - {product: stair, weight_kg: 3000, height_m: 0.9}
