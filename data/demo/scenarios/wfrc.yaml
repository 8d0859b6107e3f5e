# WFRC's trip rates, on households divided by its method with curves from the sample.
preset: wfrc
zones:
  join:
    - { file: inputs/zone_data.csv, key: TAZ }
    - { file: inputs/census_zones.csv, key: TAZ }
  columns:
    age_0_17: UNDER18
    age_18_64: AGE18_64
    age_65_up: OVER64
    multi_family_share: FLATS / max(HOMES, 1)
households:
  synthesis: # removed
  disaggregation:
    sample:
      file: inputs/sample_households.csv
      columns: { weight: WEIGHT, size: PERSONS, income: HINC, workers: EARNERS, life_cycle: CYCLE }
