# The base year beside the generated survey. Run steps/weights.yaml and steps/survey.yaml first, as they say.
# Then: desireline calibrate . --scenario surveyed
observed:
  mode_shares: { file: survey/mode_shares.csv }
  trip_lengths: { file: survey/trip_lengths.csv }
  time_of_day: { file: survey/time_of_day.csv }
