# Household and person controls that disagree with one another. README.md lists the files.
format: 1

# The files have two rows of headings. The second is used, so its unnamed and repeated columns are numbered.
zones:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/popsyn-synthpop/hh_marginals.csv
  header_row: 2
  columns:
    id: column_1
    area: column_2
    households: none + one + `two or more` # no total is given, so that of cars stands for it

sample:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/popsyn-synthpop/household_sample.csv
  columns: { id: serialno, area: sample_geog }
persons:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/popsyn-synthpop/person_sample.csv
  columns: { household: serialno }

controls:
  cars:
    counts:
      none: cars == 'none'
      one: cars == 'one'
      two or more: cars == 'two or more'
  children:
    counts:
      'no': children == 'no'
      'yes': children == 'yes'
  income:
    counts:
      lt35: income == 'lt35'
      gt35-lt100: income == 'gt35-lt100'
      gt100: income == 'gt100'
  workers:
    counts:
      none_2: workers == 'none'
      one_2: workers == 'one'
      two or more_2: workers == 'two or more'
  age:
    <<: &people
      of: persons
      file: ${DESIRELINE_DATA:-../../../../shared/data}/popsyn-synthpop/person_marginals.csv
      header_row: 2
      key: column_1
    counts:
      19 and under: age == '19 and under'
      20 to 35: age == '20 to 35'
      35 to 60: age == '35 to 60'
      above 60: age == 'above 60'
  race:
    <<: *people
    counts:
      asian: race == 'asian'
      black: race == 'black'
      other: race == 'other'
      white: race == 'white'
  sex:
    <<: *people
    counts:
      female: sex == 'female'
      male: sex == 'male'
