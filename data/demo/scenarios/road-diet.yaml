# Broadway with one lane each way, at no more than 25 mph, through the city.
projects:
  broadway_diet:
    change_links:
      filter: name == 'Broadway' and area_type in ('cbd', 'urban')
      set:
        lanes: 1
        speed: min(speed, 25)
