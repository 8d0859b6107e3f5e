# Marlow is a fictional region. Every file in inputs/ is generated.
format: 1
name: Marlow (generated)
units: miles
preset: trpc # the scenarios wfrc, scag and basic use the others

zones:
  file: inputs/zones.geojson
  join:
    file: inputs/zone_data.csv
    key: TAZ
  columns:
    id: TAZ
    name: TOWN
    households: HH
    population: POP
    workers: WORKERS
    jobs: EMP
    retail_jobs: RETAIL
    service_jobs: SERVICE
    industrial_jobs: INDUSTRY
    income: INCOME
    vehicles_per_household: AUTOS
    school_enrollment: SCHOOL
    college_enrollment: COLLEGE
    group_quarters_students: HALLS
    parking_daily: PARKING
    parking_hourly: PARKING / 4
    port_trucks: PORT
    intermodal_trucks: RAILYARD

special_generators:
  file: inputs/special_generators.csv
  columns: { zone: TAZ, home_other_attractions: VISITS }

land_use:
  base_year: 2025
  review:
    trial_round: true # `serve` opens a round and prints a reviewer's link; remove this for real use
  jurisdictions:
    file: inputs/jurisdictions.geojson
    columns: { name: NAME, county: COUNTY, group: KIND }

  zoning:
    file: inputs/zoning.fgb
    columns: { code: ZONING }
  zoning_rules:
    file: inputs/zoning_rules.csv
    columns: { share: share, density: density }
  constraints:
    developed_land: { file: inputs/developed.fgb }
    river: { file: inputs/river.geojson, buffer_metres: 60 }
    wetlands: { file: inputs/wetlands.geojson }
    streams: { file: inputs/streams.geojson, buffer_metres: 30 }
    steep_slopes: { file: inputs/terrain.tif, slope_over: 9, units: metres }

  history:
    file: inputs/history.csv
    columns: { jurisdiction: NAME, year: YEAR, population: POP, jobs: EMP }
  totals: # a jurisdiction's own figure replaces its trend
    file: inputs/local_forecasts.csv
    columns: { jurisdiction: NAME, year: YEAR, population: POP }
  county_controls:
    file: inputs/controls.csv
    columns:
      county: COUNTY
      year: YEAR
      population: POP
      retail_jobs: RETAIL
      other_jobs: OTHER
      income_per_person: PCI
  ages:
    file: inputs/ages.csv
    columns: { county: COUNTY, year: YEAR, age_group: AGE, population: POP }
  household_sizes:
    file: inputs/household_sizes.csv
    columns: { age_group: AGE, size: SIZE }
  local_input:
    file: inputs/pipeline.geojson
    columns: { name: PROJECT, year: YEAR, use: USE, dwellings: UNITS, floor_area: SQFT }

transit:
  date: 2025-10-15
  gtfs:
    file: inputs/gtfs
    modes: { express_bus: [X7, X8, X9] }
  lots: { file: inputs/lots.csv }

# Each zone's households by category.
households:
  synthesis:
    future: match_size
    zones:
      file: inputs/census_zones.csv
      columns: { id: TAZ, households: HOMES }
    sample:
      file: inputs/sample_households.csv
      columns:
        id: SERIAL
        weight: WEIGHT
        size: PERSONS
        income: HINC
        workers: EARNERS
        children: PUPILS
        multi_family: FLAT
    persons:
      file: inputs/sample_persons.csv
      columns: { household: SERIAL }
    controls:
      size:
        importance: 5000
        counts:
          { SIZE1: PERSONS == 1, SIZE2: PERSONS == 2, SIZE3: PERSONS == 3, SIZE4: PERSONS >= 4 }
      income:
        counts:
          INC_LOW: HINC < 35000
          INC_MID: HINC >= 35000 and HINC < 100000
          INC_HIGH: HINC >= 100000
      flats:
        counts: { FLATS: FLAT }
      age:
        of: persons
        counts: { UNDER18: AGE < 18, AGE18_64: AGE >= 18 and AGE < 65, OVER64: AGE >= 65 }
      workers:
        file: inputs/census_towns.csv
        key: TOWN
        on: TOWN
        counts: { WORK0: EARNERS == 0, WORK1: EARNERS == 1, WORK2: EARNERS >= 2 }

network:
  nodes:
    file: inputs/nodes.geojson
    columns:
      id: NODE
  # Lengths come from the lines. Speeds and capacities come from the preset, by facility and by the
  # area type that each zone's density gives.
  links:
    file: inputs/roads.geojson
    columns:
      id: LINK_ID
      from: A
      to: B
      direction: DIR
      name: NAME
      facility: FACTYPE
      lanes: { ab: AB_LANES, ba: BA_LANES }
    codes:
      facility:
        freeway: 1
        major_arterial: 2
        minor_arterial: 3
        collector: 4
        local: 5
        ramp: 6
        connector: 9
  # Trucks take more room on the hills.
  terrain:
    file: inputs/terrain.tif
    units: metres

externals:
  file: inputs/stations.csv
  columns:
    id: STATION
    volume: AADT
    through: THROUGH
    truck_share: TRUCKS

map:
  water:
    file: inputs/river.geojson
  places:
    file: inputs/towns.geojson
    columns:
      name: NAME
