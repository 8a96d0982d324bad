# The yard of Zhao et al. (2022). Speeds, accelerations and the 40 x 10 grid are published.
# Pitches, gates, handling time and distance are round guesses, not the fitted ones of config/.
version: 1
name: study
runway: [-16.0, 180.0]
separation: {distance: 16.0, braking: false, time_margin: 0.0}
handling_time: 55.0
slots: {bays: 40, rows: 10, bay_pitch: 4.0, row_pitch: 6.0, origin: [4.0, 0.0]}
places:
  Entrance: [0.0, 30.0]
  Exit: [164.0, 30.0]
cranes:
  - name: crane_1
    home: Entrance
    gantry: {speed_empty: 1.2, speed_loaded: 0.6, speed_nominal: 1.0, acceleration: 1.0}
    trolley: {speed_empty: 0.5, speed_loaded: 0.3, acceleration: 0.5}
  - name: crane_2
    home: Exit
    gantry: {speed_empty: 1.2, speed_loaded: 0.6, speed_nominal: 1.0, acceleration: 1.0}
    trolley: {speed_empty: 0.5, speed_loaded: 0.3, acceleration: 0.5}
