# The agency's 38 bus lines of 2012. They have no riders, since the basic preset has no mode choice.
transit:
  cube:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/roanoke/model/2012/TROUTE.LIN
    modes: { bus: 21, express_bus: 22 }
    headways: { am: 1, md: 2, pm: 1 }
