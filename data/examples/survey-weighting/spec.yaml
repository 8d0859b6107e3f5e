# A household travel survey, raked to household and person controls in four areas. README.md lists the files.
format: 1

zones:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/popsyn-survey-weighting/control_totals_subcluster.csv
  columns: { id: SUBREGCluster, households: HH_Total }

sample:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/popsyn-survey-weighting/seed_households.csv
  columns: { id: hhID, zone: SUBREGCluster, weight: HHweight }
persons:
  file: ${DESIRELINE_DATA:-../../../../shared/data}/popsyn-survey-weighting/seed_persons.csv
  columns: { household: hhID, id: personID }

# Few commute by `other`, and merging them with those who work at home would hide a large miss.
parameters:
  survey: { least_records: 0 }

controls:
  size:
    importance: 5000000
    counts:
      {
        HHSize_1: HHSize == 1,
        HHSize_2: HHSize == 2,
        HHSize_3: HHSize == 3,
        HHSize_4p: HHSize >= 4,
      }
  income:
    importance: 10000
    counts:
      { HHIncome_low: HHIncome == 1, HHIncome_med: HHIncome == 2, HHIncome_high: HHIncome == 3 }
  dwelling:
    counts: { HHDwelling_Single: HHDwelling == 1, HHDwelling_Multiple: HHDwelling == 2 }
  people:
    of: persons
    counts: { POP_Total: 1 }
  age:
    of: persons
    counts:
      PAge_0_4: PAge == 0
      PAge_5_18: PAge in (1, 2, 3)
      PAge_19_24: PAge == 4
      PAge_25_44: PAge in (5, 6)
      PAge_45_64: PAge in (7, 8)
      PAge_65p: PAge in (9, 10)
  sex:
    of: persons
    counts: { PGender_M: PGender == 1, PGender_F: PGender == 2 }
  commute:
    of: persons
    counts:
      PComm_a: PComm == 'active'
      PComm_c: PComm == 'auto'
      PComm_t: PComm == 'transit'
      PComm_h: PComm == 'workFromHome'
      PComm_o: PComm == 'other'
      PComm_n: is_empty(PComm)
