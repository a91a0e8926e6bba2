# What version 3 of the scheme format adds. Later releases must read this file unchanged.
version: 3
target: late
attributes:
  late: {type: nominal, values: ["no", "yes"]}
  comment: text
  months: {type: ratio, special: [-7, -8]}
  trip: {type: ratio, unit: min, reading: {units: {h: 60, min: 1}}}
  stage: {type: nominal, trusted: true}
  pace: {type: ratio, derive: months / trip, sources: {months: {type: ratio, special: [-7, -8]}}}
