# A draft. Check each guess: `srg scheme --types` explains the types.
version: 1
target: outcome
attributes:
  # Guess: numbers, none negative; interval if zero is arbitrary
  age: {type: ratio}
  # Guess: text, 3 different cells
  ward:
    type: nominal
    values: [east, north, west]
  # Guess: numbers, none negative; interval if zero is arbitrary
  dose: {type: ratio}
  # Guess: ordered words, lowest first
  pain:
    type: ordinal
    values: [low, medium, high]
  # Guess: dates
  seen: {type: interval, date: true}
  # Guess: text, 3 different cells
  outcome:
    type: nominal
    values: [ill, unsure, well]
