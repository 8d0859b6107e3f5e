# The basic preset: a three-step road model from households, population and jobs.
# A setting with no source is assumed, from common practice. The tables name their own sources.
# Any of it can be overridden under `parameters` in model.yaml.
extends: households

defaults:
  facility: minor_arterial
  area_type: suburban
  truck_share: 0.12
density:
  activity: population + jobs
  radius_miles: 0.5
intrazonal:
  neighbours: 3
  factor: 0.5
distribution:
  tolerance: 0.000001
  max_iterations: 500
assignment:
  gap: 0.0001
  max_iterations: 2000
  method: auto
  skim_period: md
# Friction and the rates an acre are from the Tri-County Regional Planning Commission's report on its
# socioeconomic forecasts; the friction is NCHRP Report 365's for work trips.
land_use:
  friction_b: -0.02
  friction_c: -0.123
  per_acre: { population: 10.5, retail_jobs: 20, other_jobs: 37 }
  density_flag: 3
transit:
  walk_miles: 0.5
  transfer_miles: 0.25
  drive_minutes: 30
  walk_weight: 2
  wait_weight: 2
  drive_weight: 2
  wait_share: 0.5
  wait_cap: 15
  transfer_penalty: 5
  value_of_time: 10
  fare_factor: 1
  frequency_factor: 1
  crowding: { weight: 0, power: 3, iterations: 30, tolerance: 0.005 }
  people_a_car: 1.1
  car_class: drive_alone
  skim_period: am
  reach_minutes: [30, 45, 60]
  snap_metres: 120

zone_defaults: zone_defaults.csv
purposes: purposes.csv
periods: periods.csv
time_of_day: time_of_day.csv
classes: classes.csv
class_shares: class_shares.csv
diversion: diversion.csv
truck_equivalents: truck_equivalents.csv
facilities: facilities.csv
area_types: area_types.csv
speeds: speeds.csv
job_rates: job_rates.csv
transit_modes: transit_modes.csv
guidelines: guidelines.csv
rmse_guidelines: rmse_guidelines.csv
