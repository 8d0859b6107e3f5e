# What the presets trpc, wfrc and scag share: the Thurston Regional Planning Council's modes and utilities,
# trucks at ports and rail terminals, and feedback. It is no model by itself.
# In the tables of coefficients, `all` is the middle income's, and stands for any segment with none of its own.
extends: basic
replaces: [segments]

# SCAG 2012 model slides, Model Convergence: half steps. The rest is assumed.
feedback: { loops: 10, tolerance: 0.01, step: 0.5, early_gap: 0.001 }
shadow_prices: { tolerance: 0.01, passes: 8 }

segments: segments.csv
zone_defaults: zone_defaults.csv
purposes: purposes.csv
class_shares: class_shares.csv
time_of_day: time_of_day.csv
skims: skims.csv
modes: modes.csv
nests: nests.csv
variables: variables.csv
zone_measures: zone_measures.csv
mode_terms: mode_terms.csv
mode_coefficients: mode_coefficients.csv
mode_constants: mode_constants.csv
destination_terms: destination_terms.csv
destination_coefficients: destination_coefficients.csv
