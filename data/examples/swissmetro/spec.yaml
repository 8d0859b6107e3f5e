# Swiss travellers' stated choices. docs/estimation.md names the data's source.
format: 1
data:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/choice/swissmetro.csv.gz
  filter: PURPOSE in (1, 3) and CHOICE != 0
  columns: { mode: CHOICE }
  codes:
    mode: { train: 1, swissmetro: 2, car: 3 }
values_of_time:
  francs_an_hour: 60 * time / cost

parameters:
  modes: # the first has no constant
    swissmetro: { available: SM_AV }
    train: { available: TRAIN_AV }
    car: { available: CAR_AV }
  mode_terms:
    time:
      swissmetro: { value: SM_TT / 100 }
      train: { value: TRAIN_TT / 100 }
      car: { value: CAR_TT / 100 }
    cost: # a season ticket covers both railways
      swissmetro: { value: SM_CO * (GA == 0) / 100 }
      train: { value: TRAIN_CO * (GA == 0) / 100 }
      car: { value: CAR_CO / 100 }
