# The agencies' transit of 2019, with its track and its lots. One of the 109 lines, S902, is commented out.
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
