# Twice the local buses, at no fare, and a train every 15 minutes in the peaks.
projects:
  frequent_service:
    change_routes:
      - { mode: bus, frequency_factor: 2, fare: 0 }
      - { route: R, headway: { am: 15, pm: 15 } }
