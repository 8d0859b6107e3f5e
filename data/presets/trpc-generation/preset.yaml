# The basic preset with the Thurston Regional Planning Council's 2015 trip generation.
# These tables' rows are added to basic's, or take the place of those with the same key.
extends: basic

purposes: purposes.csv
trip_rates: trip_rates.csv
zone_defaults: zone_defaults.csv
class_shares: class_shares.csv
