# TRPC's trip rates on the synthetic households, with a hospital as a special generator.
preset: trpc-generation
special_generators:
  file: inputs/special_generators.csv
  columns: { zone: TAZ, home_other_attractions: VISITS }
