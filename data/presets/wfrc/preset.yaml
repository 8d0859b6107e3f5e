# The Wasatch Front's households and trip generation, which is all that its two reports give.
# Destinations are by gravity, and modes by TRPC's models.
extends: [wfrc-generation, choices]

# The timings are TRPC's.
purposes:
  home_school: { timing: school }
  home_shop: { timing: shop }

choices: choices.csv
