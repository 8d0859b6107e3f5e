# The Southern California Association of Governments' 2012 model: its purposes, its five segments, its work
# destinations, its station choice and its feedback. Its slides give no trip rates or mode coefficients, so those are TRPC's.
extends: [trpc-generation, choices]
replaces: [segments]
removes: { purposes: { home_work: null } }

# SCAG 2012 model slides, Model Convergence and Rail Station Choice.
feedback: { loops: 5, step: 0.5 }
transit_modes:
  rail: { station_choice: true }
  subway: { station_choice: true }

segments: segments.csv
purposes: purposes.csv
time_of_day: time_of_day.csv
choices: choices.csv
variables: variables.csv
mode_terms: mode_terms.csv
mode_coefficients: mode_coefficients.csv
destination_coefficients: destination_coefficients.csv
