# From the project's folder, after survey.yaml: desireline estimate steps/destinations.yaml --out estimate
format: 1
choice: destination
project: { folder: .., purpose: home_shop }
data:
  file: ../survey/trips.csv
  join: { file: ../inputs/survey_households.csv, key: SERIAL, on: household_id, spare_rows: true }
  columns:
    weight: weight
    origin: if(from_activity == 'home', from_zone, to_zone)
    destination: if(from_activity == 'home', to_zone, from_zone)
    segment: if(HINC < 35000, 'low_income', if(HINC < 100000, 'medium_income', 'high_income'))
fixed: [size, logsum] # at the preset's values
