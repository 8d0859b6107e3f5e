# The future with another bridge north of downtown. Then: desireline compare . future new-bridge
parent: future
projects:
  mill_bridge:
    opens: 2035
    add_links:
      file: inputs/mill_bridge.geojson
      name: Mill Bridge
      facility: major_arterial
      lanes: 2
