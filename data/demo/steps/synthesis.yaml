# desireline synthesize steps/synthesis.yaml --out synthesize
format: 1
zones:
  file: ../inputs/census_zones.csv
  columns: { id: TAZ, households: HOMES }
sample:
  file: ../inputs/sample_households.csv
  columns:
    id: SERIAL
    weight: WEIGHT
    size: PERSONS
    income: HINC
    workers: EARNERS
    children: PUPILS
    multi_family: FLAT
persons:
  file: ../inputs/sample_persons.csv
  columns: { household: SERIAL }
controls:
  size:
    importance: 5000
    counts: { SIZE1: PERSONS == 1, SIZE2: PERSONS == 2, SIZE3: PERSONS == 3, SIZE4: PERSONS >= 4 }
  income:
    counts:
      INC_LOW: HINC < 35000
      INC_MID: HINC >= 35000 and HINC < 100000
      INC_HIGH: HINC >= 100000
  flats:
    counts: { FLATS: FLAT }
  age:
    of: persons
    counts: { UNDER18: AGE < 18, AGE18_64: AGE >= 18 and AGE < 65, OVER64: AGE >= 65 }
  workers:
    file: ../inputs/census_towns.csv
    key: TOWN
    on: TOWN
    counts: { WORK0: EARNERS == 0, WORK1: EARNERS == 1, WORK2: EARNERS >= 2 }
