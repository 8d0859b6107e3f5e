# Today's roads with the people and jobs of 2050. A scenario lists only what differs from model.yaml.
year: 2050
externals:
  columns:
    volume: 1.2 * AADT
    through: 1.2 * THROUGH
