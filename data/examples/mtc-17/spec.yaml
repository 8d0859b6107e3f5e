# Bay Area work trips, model 17. docs/estimation.md names the data's source.
format: 1
data:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/choice/MTCwork.csv.gz
  columns: { case: casenum, alternative: altnum, chosen: chose }
  codes:
    mode: { drive_alone: 1, shared_2: 2, shared_3: 3, transit: 4, bike: 5, walk: 6 }
values_of_time:
  dollars_an_hour_at_50k: 60 * motorised_time / (cost_by_income / 50) / 100

parameters:
  modes: { drive_alone: {}, shared_2: {}, shared_3: {}, transit: {}, bike: {}, walk: {} }
  mode_terms:
    cost_by_income:
      drive_alone: { value: totcost / hhinc }
      shared_2: { value: totcost / hhinc }
      shared_3: { value: totcost / hhinc }
      transit: { value: totcost / hhinc }
      bike: { value: totcost / hhinc }
      walk: { value: totcost / hhinc }
    motorised_time:
      drive_alone: { value: tottime }
      shared_2: { value: tottime }
      shared_3: { value: tottime }
      transit: { value: tottime }
    non_motorised_time:
      bike: { value: tottime }
      walk: { value: tottime }
    out_of_vehicle_by_distance:
      drive_alone: { value: ovtt / dist }
      shared_2: { value: ovtt / dist }
      shared_3: { value: ovtt / dist }
      transit: { value: ovtt / dist }
    income_transit: { transit: { value: hhinc } }
    income_bike: { bike: { value: hhinc } }
    income_walk: { walk: { value: hhinc } }
    vehicles_shared: { shared_2: { value: vehbywrk }, shared_3: { value: vehbywrk } }
    vehicles_transit: { transit: { value: vehbywrk } }
    vehicles_bike: { bike: { value: vehbywrk } }
    vehicles_walk: { walk: { value: vehbywrk } }
    cbd_shared_2: { shared_2: { value: wkccbd + wknccbd } }
    cbd_shared_3: { shared_3: { value: wkccbd + wknccbd } }
    cbd_transit: { transit: { value: wkccbd + wknccbd } }
    cbd_bike: { bike: { value: wkccbd + wknccbd } }
    cbd_walk: { walk: { value: wkccbd + wknccbd } }
    density_shared_2: { shared_2: { value: wkempden } }
    density_shared_3: { shared_3: { value: wkempden } }
    density_transit: { transit: { value: wkempden } }
    density_bike: { bike: { value: wkempden } }
    density_walk: { walk: { value: wkempden } }
