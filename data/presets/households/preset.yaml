# What every preset knows about households and surveys. It is no model by itself.
# Any of it can be overridden under `parameters`, in model.yaml or in a step's spec.

households:
  # WFRC/MAG Calibration/Validation Report, version 9.0.0, chapter 3. The median is in 2019 dollars and
  # the bands in 2016 dollars, as the report has them.
  median_income: 74946
  income_bands: [0, 35000, 60000, 100000]
  balancing: { tolerance: 0.0001, max_iterations: 15 }
  # Assumed, near the shares of the United States, for zones that have none of their own.
  age_shares: [0.22, 0.61, 0.17]
  workers_per_person: 0.48
  multi_family_share: 0.3
  # SCAG, 2012 Model Update and Validation, Auto Availability Model.
  density_radius_miles: 0.5
  walk_minutes: 10
  transit_time_coefficient: -0.025

# Assumed: usual paces on foot and by bicycle, and how far a walk strays from a straight line.
walking: { mph: 3, bike_mph: 10, circuity: 1.25 }

# TRPC 2015 model report, chapter 3. The age of an adult is assumed.
survey:
  least_records: 30
  short_stop_minutes: 10
  adult_age: 18

life_cycles: life_cycles.csv
life_cycle_limits: life_cycle_limits.csv
income_seed: income_seed.csv
children_by_size: children_by_size.csv
vehicle_terms: vehicle_terms.csv
segments: segments.csv
mode_hierarchy: mode_hierarchy.csv
