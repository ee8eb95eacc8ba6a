mission_time: 1 year
gates:
  top: {or: [pump, any]}
events:
  pump:
    fit:
      file: export.csv
      distribution: exponential
      as_of: 2025-01-01
      records_from: 2020-01-01
      date_order: dmy
      where: {Class: Pump}
  any:
    life_table: {file: export.csv, as_of: 2025-01-01, date_order: dmy, time_unit: year, where: {Class: [Pump, Fan]}}
    age: 4 year
