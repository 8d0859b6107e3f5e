# Bay Area work trips, model 1: time, cost and income. docs/estimation.md names the data's source.
format: 1
data:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/choice/MTCwork.csv.gz
  columns: { case: casenum, alternative: altnum, chosen: chose }
  codes:
    mode: { drive_alone: 1, shared_2: 2, shared_3: 3, transit: 4, bike: 5, walk: 6 }
values_of_time:
  dollars_an_hour: 60 * time / cost / 100

parameters:
  modes: { drive_alone: {}, shared_2: {}, shared_3: {}, transit: {}, bike: {}, walk: {} }
  mode_terms:
    time:
      drive_alone: { value: tottime }
      shared_2: { value: tottime }
      shared_3: { value: tottime }
      transit: { value: tottime }
      bike: { value: tottime }
      walk: { value: tottime }
    cost:
      drive_alone: { value: totcost }
      shared_2: { value: totcost }
      shared_3: { value: totcost }
      transit: { value: totcost }
      bike: { value: totcost }
      walk: { value: totcost }
    income_shared_2: { shared_2: { value: hhinc } }
    income_shared_3: { shared_3: { value: hhinc } }
    income_transit: { transit: { value: hhinc } }
    income_bike: { bike: { value: hhinc } }
    income_walk: { walk: { value: hhinc } }
