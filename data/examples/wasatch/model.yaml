# The Wasatch Front in 2019, on the wfrc preset and the agencies' files. README.md says what is assumed.
format: 1
name: Wasatch Front
units: miles
preset: wfrc

zones:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/zones/WFv910_TAZ.geojson
  join:
    - file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/se/SE_2019.csv
      as: se
      key: TAZID
      on: WFv910_TAZ.TAZID
    - file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/zones/WFv910_TAZ.dbf
      as: taz
      key: TAZID
      on: WFv910_TAZ.TAZID
  columns:
    id: WFv910_TAZ.TAZID
    households: se.TOTHH
    population: se.HHPOP
    jobs: se.TOTEMP
    retail_jobs: se.RETEMP
    industrial_jobs: se.INDEMP
    income: se.AVGINCOME
    county: se.CO_NAME
    district: taz.DLRG_NAME
    cbd: taz.CBD
    parking_daily: taz.PRKCSTPERM
    parking_hourly: taz.PRKCSTTEMP
    age_0_17: lookup(ages, 'PCT_0TO17', se.CO_TAZID)
    age_18_64: lookup(ages, 'PCT_18TO64', se.CO_TAZID)
    age_65_up: lookup(ages, 'PCT_65P', se.CO_TAZID)

households:
  disaggregation:
    ages:
      file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/lookups/ControlTotal_Age.csv
      filter: YEAR == 2019
      columns: { county: CO_NAME, age_0_17: POP_00_17, age_18_64: POP_18_64, age_65_up: POP_65P }
    size_curves:
      file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/lookups/Lookup - HH Size_LC{life_cycle}.csv
      county_codes: &codes { Box Elder: BE, Weber: WE, Davis: DA, Salt Lake: SL, Utah: UT }
      columns: { average: SIZEGRP, share: '{county}_PCT_HH{size}' }
    income_curve:
      file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/lookups/Lookup - Income.csv
      columns: { ratio: Inc_Ratio, share: 'WF_PCT_INC{income}' }
    worker_shares:
      file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/lookups/Lookup - Worker.csv
      county_codes: *codes
      columns: { size: HHSize, income: IncGrp, share: '{county}_PCT_WKR{workers}' }

parameters:
  # The agencies' capacities are taken to hold for every hour of the day's periods.
  periods:
    am: { capacity_hours: 3 }
    md: { capacity_hours: 6 }
    pm: { capacity_hours: 3 }
  # At the preset's 0.0001, noise alone changes the volumes by over 1% from loop to loop.
  assignment: { gap: 0.00003 }
  feedback: { early_gap: 0.002 }
  # Everyone weighs a toll against the time that it saves.
  diversion: { drive_alone: null, shared_2: null, shared_3: null }
  # Fitted to the mean lengths of the trips that the agencies observed, and not to any count.
  purposes:
    home_work: { friction_c: -0.138 }
    home_other: { friction_c: -0.169 }
    home_shop: { friction_c: -0.294 }
    home_personal_business: { friction_c: -0.212 }
    home_school: { friction_c: -0.449 }
    non_home: { friction_c: -0.152 }

lookups:
  ages:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/lookups/Lookup - BYTAZAgePct - AllCo.csv
    filter: SUBAREAID == 1 # the file covers the whole state
    key: CO_TAZID
  area_types:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/agency_outputs/pa.dbf
    key: Z
  kinds:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/lookups/Lookup_Speed_Capacity.csv
    key: FT
  curves:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/lookups/VDF.csv
    key: LINKCLASS

network:
  allow_islands: true
  nodes:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/derived/nodes.csv
    crs: EPSG:26912
    columns: { id: N }
  links:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/derived/links_2019.csv
    as: roads
    join:
      - file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/derived/nodes.csv
        as: start
        key: N
        on: A
        spare_rows: true
      - file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/derived/link_segid.csv
        as: segments
        filter: method == 'agency'
        key: [A, B]
        optional: true
    filter: FT < 50 and LANES > 0
    columns:
      from: roads.A
      to: roads.B
      facility: FT
      length: DISTANCE
      lanes: LANES
      # A link has the area type of its first node's zone, and outside the zones is rural.
      speed: lookup(kinds, concat('SPDAT', if(TAZID >= 1 and TAZID <= 3546, lookup(area_types, 'AREATYPE', TAZID), 1)), FT)
      lane_capacity: lookup(kinds, concat('CAPLN', LANES), FT)
      alpha: if(FT == 1, 0, lookup(curves, 'COEF', if(model.facility == 'freeway', if(FT in (37, 38, 39), 6, 1), model.facility == 'ramp', 2, FT >= 12, 3, FT <= 3, 4, 5)))
      beta: lookup(curves, 'EXP', if(model.facility == 'freeway', if(FT in (37, 38, 39), 6, 1), model.facility == 'ramp', 2, FT >= 12, 3, FT <= 3, 4, 5))
      # Express lanes: free to carpools, closed to trucks, and for others at an assumed 10 cents a mile.
      toll: if(FT == 38 and vehicle_class in ('drive_alone', 'light_truck'), 0.1 * DISTANCE, 0)
      open: not (FT in (38, 39) and vehicle_class in ('medium_truck', 'heavy_truck'))
      segment: SEGID
    codes:
      facility:
        connector: 1
        major_arterial: 2
        minor_arterial: 3
        collector: [4, 5]
        local: [6, 7]
        expressway: [12, 13, 14, 15]
        freeway: [21, 22, 23, 24, 25, 26, 27, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40]
        ramp: [20, 28, 29, 30, 41, 42]

externals:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/external/external_year_vol.csv
  filter: Year == 2019 and AWDT > 0
  join:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/external/WF_DY_PA_ExtTripEnds.csv
    key: ExtTAZID
    on: WF_Ext
    spare_rows: true
  columns:
    id: WF_Ext
    volume: AWDT
    truck_share: (TRUCK_MD + TRUCK_HV) / AWDT
    # Each station's share of through trips is that of the agencies' trip ends for 2019.
    through: AWDT * (P_XX_Total + A_XX_Total) / max(1, P_XX_Total + A_XX_Total + A_IX_Total + P_XI_Total)

transit:
  cube:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/transit_2019
    modes: { bus: 4, rapid_bus: [5, 9], express_bus: 6, tram: 7, rail: 8 }
    headways: { am: 1, md: 2, pm: 1 }
  links:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/derived/links_2019.csv
    filter: TRANTIME > 0
    columns: { from: A, to: B, minutes: TRANTIME, length: DISTANCE }
  lots:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/derived/nodes.csv
    crs: EPSG:26912
    filter: PNR_2019 > 0
    columns: { id: N, name: NODENAME }

observed:
  counts:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/counts/wf-validation-06-30-2023-AllVeh.csv
    filter: CO_FIPS == 49 # Utah County, where the links' segments are the agencies' own
    columns: { segment: SEGID, two_way_count: Obs_AWDT, benchmark: Mod_AWDT }
  trip_lengths:
    - &lengths
      file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/agency_outputs/v9-dist-mod-obs.csv
      columns: { purpose: "'home_work'", from: Mile, to: Mile + 2, share: HBW-Observed }
    - {
        <<: *lengths,
        columns: { purpose: "'home_shop'", from: Mile, to: Mile + 2, share: HBShp-Observed },
      }
    - {
        <<: *lengths,
        columns: { purpose: "'home_other'", from: Mile, to: Mile + 2, share: HBOth-Observed },
      }
    - {
        <<: *lengths,
        columns: { purpose: "'non_home_work'", from: Mile, to: Mile + 2, share: NHBW-Observed },
      }
    - {
        <<: *lengths,
        columns: { purpose: "'non_home'", from: Mile, to: Mile + 2, share: NHBNW-Observed },
      }
