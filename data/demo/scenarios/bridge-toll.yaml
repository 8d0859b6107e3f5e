# A toll on the busiest bridge: $2 in the peaks and $1 otherwise, and three times that for heavy trucks.
projects:
  market_street_toll:
    change_links:
      filter: name == 'Market Street Bridge'
      set:
        toll: if(period in ('am', 'pm'), 2, 1) * if(vehicle_class == 'heavy_truck', 3, 1)
