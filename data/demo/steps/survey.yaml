# From the project's folder, after weights.yaml: desireline survey steps/survey.yaml --out survey
format: 1
households:
  file: ../inputs/survey_households.csv
  join: { file: ../weight/households.csv, key: household_id }
  columns: { id: SERIAL, weight: weight, size: PERSONS, income: HINC, children: PUPILS }
persons:
  file: ../inputs/survey_persons.csv
  columns: { household: SERIAL, id: PERSON, age: AGE, student: STUDENT }
trips:
  file: ../inputs/survey_trips.csv
  columns:
    household: SERIAL
    person: PERSON
    order: TRIP
    depart: LEAVE
    arrive: ARRIVE
    from_activity: O_PURPOSE
    to_activity: D_PURPOSE
    from_zone: O_TAZ
    to_zone: D_TAZ
    mode: MODE
    distance: MILES
  codes:
    activity: { transfer: CHANGE }
    mode: { drive_alone: DRIVE, shared_ride: CARPOOL, school_bus: SCHOOLBUS }
zones:
  file: ../inputs/zone_data.csv
  columns: { id: TAZ, district: ceil(TAZ / 5), households: HH, jobs: EMP, retail_jobs: RETAIL }
attractions:
  home_work: jobs
  home_shop: retail_jobs
  home_other: [households, jobs, retail_jobs]
  non_home: [households, jobs, retail_jobs]
mode_shares_by:
  income: [0, 35000, 100000]
periods: # the model's, so that it can be compared with these
  early: 03:00-06:00
  am: 06:00-09:00
  md: 09:00-15:00
  pm: 15:00-18:00
  evening: 18:00-22:00
  late: 22:00-03:00
