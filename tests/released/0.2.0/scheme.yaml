# A draft. Check each guess: `srg scheme --types` explains the types.
# Guess: the target is the last column
version: 2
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
    open_scale: true
    values: [low, medium, high]
  # Guess: dates
  # Guess: rules may test its weekday, month and hour
  seen: {type: interval, date: true}
  # Guess: text, 3 different cells
  outcome:
    type: nominal
    values: [ill, unsure, well]
