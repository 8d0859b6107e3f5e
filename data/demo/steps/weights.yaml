# desireline weight steps/weights.yaml --out weight
format: 1
zones:
  file: ../inputs/census_towns.csv
  columns: { id: TOWN, households: HOMES }
sample:
  file: ../inputs/survey_households.csv
  columns: { id: SERIAL, zone: "lookup(zones, 'TOWN', TAZ)" }
lookups:
  zones: { file: ../inputs/census_zones.csv, key: TAZ }
persons:
  file: ../inputs/survey_persons.csv
  columns: { household: SERIAL, id: PERSON }
bounds: { least: 0.2, most: 5 }
controls:
  size:
    counts: { SIZE1: PERSONS == 1, SIZE2: PERSONS == 2, SIZE3: PERSONS == 3, SIZE4: PERSONS >= 4 }
  income:
    counts:
      INC_LOW: HINC < 35000
      INC_MID: HINC >= 35000 and HINC < 100000
      INC_HIGH: HINC >= 100000
  age:
    of: persons
    counts: { UNDER18: AGE < 18, AGE18_64: AGE >= 18 and AGE < 65, OVER64: AGE >= 65 }
