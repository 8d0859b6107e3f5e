# Shares the Wasatch Front's growth from 2019 to 2050 among its zones. README.md says what is assumed.
format: 1
name: Wasatch Front land use
units: miles
preset: basic

zones:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/zones/WFv910_TAZ.geojson
  join:
    - file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/zones/WFv910_TAZ.dbf
      as: taz
      key: TAZID
      on: WFv910_TAZ.TAZID
    - file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/se/SE_2019.csv
      as: se
      key: TAZID
      on: WFv910_TAZ.TAZID
  columns:
    id: WFv910_TAZ.TAZID
    households: se.TOTHH
    population: se.HHPOP
    jobs: se.TOTEMP
    retail_jobs: se.RETEMP
    income: se.AVGINCOME
    county: taz.CO_NAME
    jurisdiction: concat(taz.CITY_NAME, ', ', taz.CO_NAME)
    # There is no zoning layer. What today's people and jobs would fill at the preset's rates counts as
    # built, and the rest of the agency's developable acres is open to all three activities.
    vacant_acres: max(0, taz.DEVACRES - population / 10.5 - retail_jobs / 20 - (jobs - retail_jobs) / 37)
    residential_acres: 0.8 * vacant_acres
    retail_acres: 0.06 * vacant_acres
    other_acres: 0.14 * vacant_acres

land_use:
  base_year: 2019
  step_years: 5
  networks:
    2035: roads-2050
  # Only each city's sums are taken from the 2050 file.
  totals:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/se/SE_2050.csv
    as: se
    join:
      file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/zones/WFv910_TAZ.dbf
      as: taz
      key: TAZID
      on: se.TAZID
    add_up: true
    columns:
      jurisdiction: concat(taz.CITY_NAME, ', ', taz.CO_NAME)
      year: 2050
      population: HHPOP
      retail_jobs: RETEMP
      other_jobs: TOTEMP - RETEMP

network:
  allow_islands: true
  nodes:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/derived/nodes.csv
    crs: EPSG:26912
    columns:
      id: N
  links:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/derived/links_2019.csv
    filter: FT < 50 and LANES > 0
    columns:
      from: A
      to: B
      facility: FT
      length: DISTANCE
      lanes: LANES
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
