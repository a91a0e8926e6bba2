# The UCI teaching assistant evaluations, tae.data. The file has no header: add --no-header.
version: 1
target: rating
attributes:
  native-speaker: {type: nominal, values: {1: "yes", 2: "no"}}
  # Instructors and courses are numbered, but the numbers are only labels.
  instructor:
    type: nominal
    values: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23,
             24, 25]
  course:
    type: nominal
    values: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23,
             24, 25, 26]
  semester: {type: nominal, values: {1: summer, 2: regular}}
  class-size: {type: absolute, unit: students}
  rating: {type: ordinal, values: {1: low, 2: medium, 3: high}}
hierarchy:
  teaching: [native-speaker, instructor]
  offering: [course, semester, class-size]
