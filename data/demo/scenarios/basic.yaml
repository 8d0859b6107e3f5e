# The three-step road model, with a given table of transit trips.
preset: basic
transit:
  trips: { file: inputs/transit_trips.csv }
