# The stacking site with flight.
version: 1
name: flight
runway: [-20.0, 295.0]
separation: {distance: 20.0, braking: true, time_margin: 1.0}
handling_time: 8.0
slots: {bays: 40, rows: 10, tiers: 5, bay_pitch: 6.5, row_pitch: 2.85, origin: [10.0, 0.0]}
load_types:
  box: {size: [6.06, 2.44, 2.9]}
clearance: {above: 0.5, beside: 0.2}
places:
  Entrance: [0.0, 12.0]
  Exit: [273.5, 12.0]
cranes:
  - name: crane_1
    home: Entrance
    gantry: &gantry {speed_empty: 4.5, speed_loaded: 4.0, acceleration: 0.35}
    trolley: &trolley {speed_empty: 1.2, speed_loaded: 1.0, acceleration: 0.3}
    hoist: &hoist {speed_empty: 1.5, speed_loaded: 0.75, acceleration: 0.5, travel_height: 18.0}
  - {name: crane_2, home: Exit, gantry: *gantry, trolley: *trolley, hoist: *hoist}
