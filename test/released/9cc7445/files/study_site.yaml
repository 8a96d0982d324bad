# yaml-language-server: $schema=site.schema.json
# The yard of Zhao et al. (2022). Speeds, accelerations and the 40 x 10 grid are published.
# What is marked as inferred is fitted to the study's Table 4: see docs/study.md.
version: 1
name: study
runway: [-11.0, 188.6]  # inferred: either crane reaches both gates
separation: {distance: 11.0, braking: false, time_margin: 0.0}  # distance inferred
handling_time: 55.0  # inferred
slots:
  bays: 40
  rows: 10
  bay_pitch: 4.4  # inferred
  row_pitch: 5.3  # inferred
  origin: [3.0, 0.0]  # inferred
places:
  Entrance: [0.0, 2.4]  # inferred
  Exit: [177.6, 2.4]  # inferred
cranes:
  - name: crane_1
    home: Entrance
    gantry: {speed_empty: 1.2, speed_loaded: 0.6, speed_nominal: 1.0, acceleration: 1.0}
    trolley: {speed_empty: 0.5, speed_loaded: 0.3, acceleration: 0.5}
  - name: crane_2
    home: Exit
    gantry: {speed_empty: 1.2, speed_loaded: 0.6, speed_nominal: 1.0, acceleration: 1.0}
    trolley: {speed_empty: 0.5, speed_loaded: 0.3, acceleration: 0.5}
