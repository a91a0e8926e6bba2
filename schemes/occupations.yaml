# For data/occupations.csv: similarity groups, value groups with binary codes, and bins.
version: 1
target: night_work
attributes:
  # A rule may test one job or a whole field. Codes lie closer within a field than between two.
  job:
    type: nominal
    values: [nurse, doctor, technician, engineer, teaching assistant, teacher]
    similar:
      health: [nurse, doctor]
      engineering: [technician, engineer]
      school: [teaching assistant, teacher]
  age: {type: ratio, unit: years, bins: {start: 20, width: 10, count: 5}}
  # Rules and codes see only the two groups.
  contract:
    type: nominal
    groups:
      staff: [full time, part time]
      hired in: [agency, freelance]
    codes: binary
  night_work: {type: nominal, values: ["no", "yes"]}
hierarchy:
  person:
    - age
    - work: [job, contract]
