# yaml-language-server: $schema=site.schema.json
# A block end-on to the quay, for 20 ft, 40 ft and reefer containers, with lanes at both ends.
# The figures are typical, not one terminal's. terminal_inventory.csv fills it to 70%.
# terminal_shift.csv is a busy two hours, and terminal_rush.csv the same work with no lull. All three
# are generated, by tools/terminal_sample.py.
version: 1
name: terminal
runway: [-45.0, 300.0]
separation: {distance: 20.0, braking: true, time_margin: 1.0}
handling_time: 8.0
# A 20 ft box stands in an odd bay. A 40 ft box stands in an even one, and covers both beside it.
slots:
  bays: 79
  rows: 9
  tiers: 5
  bay_pitch: 3.25
  row_pitch: 2.85
  code: "{bay:02}-{row:A}-{tier}"
zones:
  odd: {bays: [9, 79], every: 2}
  even: {bays: [10, 78], every: 4}
  racks: {bays: [2, 6], every: 4, tiers: 3}
  exports: {bays: [9, 43]}
  imports: {bays: [45, 79]}
  quay: {places: [Quay 1, Quay 2, Quay 3, Quay 4]}
  trucks: {places: [Truck 1, Truck 2, Truck 3, Truck 4]}
load_types:
  dry20: {size: [6.06, 2.44, 2.59], zones: [odd]}
  dry40: {size: [12.19, 2.44, 2.9], zones: [even]}
  reefer: {size: [12.19, 2.44, 2.9], zones: [racks]}
clearance: {above: 0.5, beside: 0.2}
places:
  Quay 1: {x: -20.0, y: 2.4, holds: 1, clears_after: 2 min}
  Quay 2: {x: -20.0, y: 8.4, holds: 1, clears_after: 2 min}
  Quay 3: {x: -20.0, y: 14.4, holds: 1, clears_after: 2 min}
  Quay 4: {x: -20.0, y: 20.4, holds: 1, clears_after: 2 min}
  Truck 1: {x: 275.0, y: 2.4, holds: 1, clears_after: 90 s}
  Truck 2: {x: 275.0, y: 8.4, holds: 1, clears_after: 90 s}
  Truck 3: {x: 275.0, y: 14.4, holds: 1, clears_after: 90 s}
  Truck 4: {x: 275.0, y: 20.4, holds: 1, clears_after: 90 s}
cranes:
  - name: waterside
    home: Quay 2
    range: [-45.0, 255.0]  # Each crane serves the whole stack, and the lanes at its own end.
    rated_load: 41 t
    gantry: &gantry {speed_empty: 4.5, speed_loaded: 4.0, acceleration: 0.35}
    trolley: &trolley {speed_empty: 1.2, speed_loaded: 1.0, acceleration: 0.3}
    hoist: &hoist {speed_empty: 1.5, speed_loaded: 0.75, acceleration: 0.5, travel_height: 18.2}
    energy: &energy
      gantry_mass: 185 t
      trolley_mass: 25 t
      spreader_mass: 10 t
      rolling_resistance: 0.006
      efficiency: 0.85
      regeneration: 0.7
      idle_power: 15 kW
  - name: landside
    home: Truck 2
    range: [0.0, 300.0]
    rated_load: 41 t
    gantry: *gantry
    trolley: *trolley
    hoist: *hoist
    energy: *energy
