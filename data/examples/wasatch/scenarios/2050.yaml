# The agencies' households and jobs for 2050, and the roads of their long-range plan. The transit lines are 2019's.
year: 2050
zones:
  join:
    - file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/se/SE_2050.csv
      as: se
      key: TAZID
      on: WFv910_TAZ.TAZID
    - file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/zones/WFv910_TAZ.dbf
      as: taz
      key: TAZID
      on: WFv910_TAZ.TAZID
households:
  disaggregation:
    ages: { filter: YEAR == 2050 }
network:
  links:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/derived/links_2050.csv
    join:
      file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/derived/nodes.csv
      key: N
      on: A
      spare_rows: true
    columns: { segment: null }
externals:
  filter: Year == 2050
observed: null
parameters:
  # School trips are short and the region is long, so at the preset's 20, some 300 zones cannot be balanced.
  shadow_prices: { limit: 38 }
