# For data/grades.csv: letter grades as ordinal attributes, coded as grade points.
version: 1
target: admitted
attributes:
  student: {type: ignore}
  algebra: &grade
    type: ordinal
    values: [F, D, C, B, A]
    codes: {F: 0, D: 1, C: 2, B: 3, A: 4}
  biology: *grade
  history: *grade
  writing: *grade
  admitted: {type: nominal, values: ["no", "yes"]}
hierarchy:
  sciences: [algebra, biology]
  humanities: [history, writing]
