# Valley Metro's timetable of 2024, on the roads of 2012.
transit:
  date: 2024-09-18
  gtfs:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/roanoke/cc0/gtfs
