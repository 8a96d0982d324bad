# yaml-language-server: $schema=site.schema.json
# The factory's bay with its machines in it. Loads pass over the saw, and go round the furnace.
# The figures are typical, not one maker's.
version: 1
name: factory_flight
runway: [2.0, 88.0]
separation: {distance: 8.0, braking: true, time_margin: 1.0}
handling_time: 40.0
tier_height: 1.2
load_types:
  part: {size: [3.0, 2.0, 1.2]}
clearance: {above: 0.3, beside: 0.5}
obstacles:
  - {name: saw, x: [21.0, 26.0], y: [6.0, 12.0], height: 2.2}
  - {name: furnace, x: [60.5, 66.5], y: [5.0, 13.0], height: 4.0}
  - {name: mast, x: [37.0, 38.0], y: [9.0, 10.0]}  # With no height, nothing passes over it.
places:
  Goods in: [4.0, 4.0]
  Plate store: {x: 16.0, y: 15.0, tier: 2}
  Cutting: [30.0, 5.0]
  Press: [42.0, 15.0]
  Transfer: [46.0, 10.0]
  Welding: [54.0, 6.0]
  Paint: [70.0, 14.0]
  Dispatch: [86.0, 9.0]
handover: [Transfer]
cranes:
  - name: heavy
    home: Goods in
    gantry: {speed_empty: 1.0, speed_loaded: 0.65, acceleration: 0.15}
    trolley: {speed_empty: 0.5, speed_loaded: 0.33, acceleration: 0.12, range: [1.0, 19.0]}
    hoist: {speed_empty: 0.25, speed_loaded: 0.13, acceleration: 0.1, travel_height: 5.0}
  - name: light
    home: Dispatch
    gantry: {speed_empty: 1.6, speed_loaded: 1.3, acceleration: 0.3}
    trolley: {speed_empty: 0.65, speed_loaded: 0.5, acceleration: 0.2, range: [1.0, 19.0]}
    hoist: {speed_empty: 0.4, speed_loaded: 0.25, acceleration: 0.2, travel_height: 4.5}
