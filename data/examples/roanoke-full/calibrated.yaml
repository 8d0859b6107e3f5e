# Written by `desireline calibrate`, which replaces it. The figures are from whole runs before and after.
#
# Target                     Observed  Before  After
# home_work: drive_alone     87.46%    78.36%  87.46%  met
# home_work: shared_ride     8.42%     9.82%   8.42%   met
# home_work: transit         2.67%     3.26%   2.68%   met
# home_work: non_motorised   1.44%     8.56%   1.44%   met
# home_other: drive_alone    44.05%    45.06%  44.05%  met
# home_other: shared_ride    45.52%    40.65%  45.52%  met
# home_other: transit        0.54%     0.06%   0.54%   met
# home_other: non_motorised  9.89%     14.24%  9.89%   met
# home_work: mean distance   6.80      4.57    6.81    met
# home_work: 0 to 1 miles    3.90%     8.90%   3.91%   met
# home_other: mean distance  4.59      3.30    4.59    met
# home_other: 0 to 1 miles   19.61%    22.03%  19.63%  met
# home_shop: mean distance   4.07      3.38    4.07    met
# home_shop: 0 to 1 miles    13.96%    18.69%  13.96%  met
#
# %RMSE (model ÷ count)  Stations  Before        After         Benchmark
# fitted                 131       35.8 (0.868)  23.5 (1.000)  30.1 (1.028)
# held out               131       39.6 (0.870)  32.3 (1.000)  40.4 (1.013)
# all                    262       37.7 (0.869)  28.2 (1.000)  35.6 (1.020)

parameters:
  purposes:
    home_work:
      factor: 1.0512 # was 1
    home_other:
      factor: 1.0512 # was 1
    non_home:
      factor: 1.0512 # was 1
    home_shop:
      factor: 1.0512 # was 1
    home_university:
      factor: 1.0512 # was 1
    home_school:
      factor: 1.0512 # was 1
    four_tyre:
      factor: 1.0088 # was 1
    single_unit:
      factor: 1.0088 # was 1
    combination:
      factor: 1.0088 # was 1
  facilities:
    freeway:
      speed_factor: 1.0356 # was 1
      practical_capacity: 0.72657 # was 1
    expressway:
      speed_factor: 0.96348 # was 1
      practical_capacity: 0.72657 # was 1
    major_arterial:
      speed_factor: 0.94716 # was 1
      practical_capacity: 0.72657 # was 1
    ramp:
      speed_factor: 0.98564 # was 1
      practical_capacity: 0.72657 # was 1
    minor_arterial:
      speed_factor: 1.0312 # was 1
      practical_capacity: 0.72657 # was 1
    collector:
      speed_factor: 0.955 # was 1
      practical_capacity: 0.72657 # was 1
    local:
      speed_factor: 0.99832 # was 1
      practical_capacity: 0.72657 # was 1
    connector:
      speed_factor: 1.0344 # was 1
  classes:
    drive_alone:
      cost_per_mile: 0.093908 # was 0.15
    shared_2:
      cost_per_mile: 0.093908 # was 0.15
    shared_3:
      cost_per_mile: 0.093908 # was 0.15
    light_truck:
      cost_per_mile: 0.093908 # was 0.15
    medium_truck:
      cost_per_mile: 0.28172 # was 0.45
    heavy_truck:
      cost_per_mile: 0.28172 # was 0.45
  mode_constants:
    work:
      shared_2:
        low_income: -2.238 # was -1.9
        medium_income: -3.218 # was -2.88
        high_income: -3.268 # was -2.93
      shared_3:
        low_income: -2.438 # was -2.1
        medium_income: -5.826 # was -5.488
        high_income: -3.793 # was -3.455
      vanpool:
        low_income: -3.078 # was -2.74
        medium_income: -4.218 # was -3.88
        high_income: -4.218 # was -3.88
      vanpool_lot:
        low_income: -3.088 # was -2.75
        medium_income: -3.918 # was -3.58
        high_income: -3.918 # was -3.58
      transit_walk:
        low_income: -1.5374 # was -1.29
        medium_income: -3.4774 # was -3.23
        high_income: -3.7774 # was -3.53
      transit_drive:
        low_income: -5.4554 # was -5.208
        medium_income: -4.9834 # was -4.736
        high_income: -5.6224 # was -5.375
      walk:
        low_income: 0.50619 # was 1.98
        medium_income: -0.043811 # was 1.43
        high_income: -1.7418 # was -0.268
      bike:
        low_income: -3.1438 # was -1.67
        medium_income: -2.8638 # was -1.39
        high_income: -3.3288 # was -1.855
    other:
      shared_2:
        low_income: -0.62753 # was -0.74
        medium_income: -0.32753 # was -0.44
        high_income: -0.37753 # was -0.49
      shared_3:
        low_income: -0.70253 # was -0.815
        medium_income: -0.62753 # was -0.74
        high_income: -0.77253 # was -0.885
      vanpool:
        low_income: -5.4945 # was -5.607
        medium_income: -4.7525 # was -4.865
        high_income: -4.5775 # was -4.69
      vanpool_lot:
        low_income: -6.5725 # was -6.685
        medium_income: -5.1525 # was -5.265
        high_income: -5.6775 # was -5.79
      transit_walk:
        low_income: -2.2083 # was -4.59
        medium_income: -4.6083 # was -6.99
        high_income: -5.6583 # was -8.04
      transit_drive:
        low_income: -4.1583 # was -6.54
        medium_income: -4.0583 # was -6.44
        high_income: -7.6083 # was -9.99
      walk:
        low_income: 3.0467 # was 3.26
        medium_income: 2.8967 # was 3.11
        high_income: 2.0967 # was 2.31
      bike:
        low_income: -1.3033 # was -1.09
        medium_income: -1.7033 # was -1.49
        high_income: -1.7963 # was -1.583
  destination_coefficients:
    work:
      distance:
        low_income: -0.080271 # was -0.3074
        medium_income: -0.065971 # was -0.2931
        high_income: -0.065971 # was -0.2931
      same_zone:
        low_income: 1.5479 # was 1.237
        medium_income: 1.3287 # was 1.0178
        high_income: 1.3287 # was 1.0178
    other:
      distance:
        low_income: -0.38363 # was -0.5506
        medium_income: -0.42283 # was -0.5898
        high_income: -0.42283 # was -0.5898
      same_zone:
        low_income: 1.9086 # was 1.2882
        medium_income: 1.9057 # was 1.2853
        high_income: 1.838 # was 1.2176
    shop:
      distance:
        low_income: -0.79555 # was -0.8866
        medium_income: -0.77255 # was -0.8636
        high_income: -0.87585 # was -0.9669
      same_zone:
        low_income: 0.57561 # was 0.8087
        medium_income: 0.49391 # was 0.727
        high_income: 0.39991 # was 0.633
calibrated:
  preset: trpc
  started_from: sha-3dc1f04809b68023
  fitted_stations: ['120007', '20284', '20188', '20201', '120039', '666244', '20242', '120030', '20149', '120031', '20198', '666246', '20475', '686122', '120032', '20492', '20181', '20406', '666212', '120064', '666416', '820033', '820004', '687806', '20411', '20397', '666813', '120011', '20178', '120060', '666450', '20180', '687003', '20170', '120012', '20153', '686709', '666454', '666443', '666221', '20241', '686118', '666205', '666217', '666401', '666247', '686701', '686116', '666417', '666220', '666403', '20239', '666420', '666444', '666404', '686127', '666435', '781758', '666446', '686132', '666504', '120058', '20402', '666415', '20407', '666507', '666481', '20120', '400609', '687259', '403554', '400667', '666438', '686114', '666215', '400650', '666428', '666210', '666479', '666806', '666480', '666437', '796397', '20208', '666526', '120104', '666470', '666264', '666520', '400574', '666464', '300851', '666527', '666418', '20435', '686149', '686515', '686138', '666528', '666498', '403360', '686103', '796410', '666460', '666473', '666472', '686139', '666478', '686262', '300844', '580000', '300784', '765872', '666268', '300808', '300790', '403744', '403570', '403463', '796395', '686137', '400531', '400619', '400533', '403494', '400565', '686708', '403497', '405397', '400582', '400556']
