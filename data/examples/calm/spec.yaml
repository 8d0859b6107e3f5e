# Corvallis and Albany, Oregon, with household controls by zone and by tract. README.md lists the files.
format: 1

zones:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/popsyn-calm/control_totals_taz.csv
  columns: { id: TAZ, households: HHBASE, area: PUMA }

sample:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/popsyn-calm/seed_households.csv
  columns: { id: hhnum, weight: WGTP, area: PUMA, size: NP, income: HHINCADJ, workers: NWESR }
  keep: [NP, AGEHOH, HHINCADJ, NWESR, HTYPE, VEH]

controls:
  size:
    importance: 5000
    counts:
      HHSIZE1: NP == 1
      HHSIZE2: NP == 2
      HHSIZE3: NP == 3
      HHSIZE4: NP >= 4
  age:
    importance: 500
    counts:
      HHAGE1: AGEHOH <= 24
      HHAGE2: AGEHOH > 24 and AGEHOH <= 54
      HHAGE3: AGEHOH > 54 and AGEHOH <= 64
      HHAGE4: AGEHOH > 64
  income:
    importance: 500
    counts:
      HHINC1: HHINCADJ <= 21297
      HHINC2: HHINCADJ > 21297 and HHINCADJ <= 42593
      HHINC3: HHINCADJ > 42593 and HHINCADJ <= 85185
      HHINC4: HHINCADJ > 85185
  workers:
    <<: &tracts
      file: ${DESIRELINE_DATA:-../../../../shared/data}/popsyn-calm/control_totals_tract.csv
      key: TRACTGEOID
      on: TRACTGEOID
    counts:
      HHWORK0: NWESR == 0
      HHWORK1: NWESR == 1
      HHWORK2: NWESR == 2
      HHWORK3: NWESR >= 3
  building:
    <<: *tracts
    counts:
      SF: HTYPE == 1
      MF: HTYPE == 2
      MH: HTYPE == 3
      DUP: HTYPE == 4
