# Marlow is a fictional region. Every file in inputs/ is generated.
format: 1
name: Marlow (generated)
units: miles
preset: basic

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
