# yaml-language-server: $schema=site.schema.json
# A container block with two automated stacking cranes, stacked five high.
# The figures are typical, not one maker's. A gantry at full speed needs 29 m to stop.
version: 1
name: stacking
runway: [-20.0, 295.0]
separation: {distance: 20.0, braking: true, time_margin: 1.0}
handling_time: 8.0
tier_height: 2.9
slots: {bays: 40, rows: 10, bay_pitch: 6.5, row_pitch: 2.85, origin: [10.0, 0.0]}
# To read and write the terminal's own positions, add to slots:  code: "A1-{bay:03}-{row:02}-{tier}"
places:
  Entrance: [0.0, 12.0]
  Exit: [273.5, 12.0]
cranes:
  - name: crane_1
    home: Entrance
    gantry: {speed_empty: 4.5, speed_loaded: 4.0, acceleration: 0.35}
    trolley: {speed_empty: 1.2, speed_loaded: 1.0, acceleration: 0.3}
    hoist: {speed_empty: 1.5, speed_loaded: 0.75, acceleration: 0.5, travel_height: 18.0}
    # Typical figures, not one maker's, and not checked against a meter.
    energy: &energy
      gantry_mass: 185000
      trolley_mass: 25000
      spreader_mass: 10000
      rolling_resistance: 0.006
      efficiency: 0.85
      regeneration: 0.7
      idle_power: 15000
  - name: crane_2
    home: Exit
    gantry: {speed_empty: 4.5, speed_loaded: 4.0, acceleration: 0.35}
    trolley: {speed_empty: 1.2, speed_loaded: 1.0, acceleration: 0.3}
    hoist: {speed_empty: 1.5, speed_loaded: 0.75, acceleration: 0.5, travel_height: 18.0}
    energy: *energy
