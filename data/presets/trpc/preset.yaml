# The Thurston Regional Planning Council's 2015 model, from trip generation to the half hours of the afternoon peak.
# Its report gives no roads, trucks or feedback, so those are basic's and assumed.
extends: [trpc-generation, choices]
replaces: [periods, time_of_day]

# TRPC 2015 model report, sections 7.2, 8.1 and 8.2.
intrazonal: { neighbours: 3, factor: 0.5, cap_percentile: 85 }
peak_spreading: { period: pm }
purposes:
  home_university: { timing: university }
  home_school: { timing: school }
  home_shop: { timing: shop }

choices: choices.csv
periods: periods.csv
time_of_day: time_of_day.csv
peak_markets: peak_markets.csv
peak_slices: peak_slices.csv
