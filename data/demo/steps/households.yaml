# desireline households steps/households.yaml --out households
format: 1
zones:
  file: ../inputs/zone_data.csv
  join: { file: ../inputs/census_zones.csv, key: TAZ }
  columns:
    id: TAZ
    households: HH
    population: POP
    income: INCOME
    age_0_17: UNDER18
    age_18_64: AGE18_64
    age_65_up: OVER64
sample: # with no lookups, the curves come from this
  file: ../inputs/sample_households.csv
  columns: { weight: WEIGHT, size: PERSONS, income: HINC, workers: EARNERS, life_cycle: CYCLE }
