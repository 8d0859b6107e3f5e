# The basic preset with the trip generation of the Wasatch Front's version 3 model.
# These tables' rows are added to basic's, or take the place of those with the same key.
extends: basic

purposes: purposes.csv
trip_rates: trip_rates.csv
zone_defaults: zone_defaults.csv
class_shares: class_shares.csv
