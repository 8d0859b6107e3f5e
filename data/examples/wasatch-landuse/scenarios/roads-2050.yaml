# The roads of the agency's long-range plan.
network:
  links:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/derived/links_2050.csv
