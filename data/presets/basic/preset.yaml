# The basic preset: a three-step road model from households, population and jobs.
# Every setting in this file is assumed, from common practice. The tables name their own sources.
# Any of it can be overridden under `parameters` in model.yaml.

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
