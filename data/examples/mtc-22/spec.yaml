# Bay Area work trips, model 22: model 17 in two nests. docs/estimation.md names the data's source.
format: 1
data:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/choice/MTCwork.csv.gz
  columns: { case: casenum, alternative: altnum, chosen: chose }
  codes:
    mode: { drive_alone: 1, shared_2: 2, shared_3: 3, transit: 4, bike: 5, walk: 6 }
values_of_time:
  dollars_an_hour_at_50k: 60 * motorised_time / (cost_by_income / 50) / 100

parameters:
  nests: { motorised: { scale: 1 }, non_motorised: { scale: 1 } }
  modes:
    drive_alone: { nest: motorised }
    shared_2: { nest: motorised }
    shared_3: { nest: motorised }
    transit: { nest: motorised }
    bike: { nest: non_motorised }
    walk: { nest: non_motorised }
  mode_terms:
    cost_by_income:
      motorised: { value: totcost / hhinc }
      non_motorised: { value: totcost / hhinc }
    motorised_time:
      motorised: { value: tottime }
    non_motorised_time:
      non_motorised: { value: tottime }
    out_of_vehicle_by_distance:
      motorised: { value: ovtt / dist }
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
