# The Wasatch Front's households in 2019, from the agency's files as they are. README.md lists them.
format: 1
year: 2019

zones:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/agency_outputs/SE_File_v9_SE19_Net19.dbf
  as: se
  join:
    file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/lookups/Lookup - BYTAZAgePct - AllCo.csv
    filter: SUBAREAID == 1 # the file covers the whole state
    key: CO_TAZID
    on: CO_TAZID
  columns:
    id: Z
    county: se.CO_NAME
    households: TOTHH
    population: HHPOP
    income: AVGINCOME
    age_0_17: PCT_0TO17
    age_18_64: PCT_18TO64
    age_65_up: PCT_65P

ages:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/lookups/ControlTotal_Age.csv
  columns:
    { county: CO_NAME, year: YEAR, age_0_17: POP_00_17, age_18_64: POP_18_64, age_65_up: POP_65P }

size_curves:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/lookups/Lookup - HH Size_LC{life_cycle}.csv
  county_codes: &codes { Box Elder: BE, Weber: WE, Davis: DA, Salt Lake: SL, Utah: UT }
  columns: { average: SIZEGRP, share: '{county}_PCT_HH{size}' }
income_curve:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/lookups/Lookup - Income.csv
  columns: { ratio: Inc_Ratio, share: 'WF_PCT_INC{income}' } # one curve serves the whole Front
worker_shares:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/wasatch/lookups/Lookup - Worker.csv
  county_codes: *codes
  columns: { size: HHSize, income: IncGrp, share: '{county}_PCT_WKR{workers}' }
