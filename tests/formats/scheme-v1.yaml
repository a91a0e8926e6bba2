# Every key of version 1 of the scheme format. Later releases must read this file unchanged.
version: 1
target: class
missing: ["", "?", n/a]
attributes:
  class: {type: nominal, values: {e: edible, p: poisonous}}
  id: ignore
  answer: &answer {type: nominal, values: [no, yes, 01, 1.0], merge: false}
  second answer: {<<: *answer, method: binary}
  listed: {type: nominal, values: [{2: two}, {1: one}, other], codes: keep}
  grade: {type: ordinal, values: [F, C, A], codes: {F: 0, C: 2, A: 4}, method: ordinal}
  job:
    type: nominal
    groups: {health: [nurse, doctor], school: [teacher]}
    codes: binary
  trade:
    type: nominal
    values: [smith, welder, baker]
    similar: {metal: [smith, welder]}
    codes: count
  age: {type: ratio, unit: years, bins: {start: 15, width: 10}}
  height: {type: ratio, bins: {start: 0, width: 0.1, count: 4}}
  colour: {type: interval, bins: {edges: [495, 620], names: [blue, green, red]}}
  children: {type: absolute, missing: [-9]}
  born: {type: date}
  seen: {type: interval, date: true, bins: {edges: [2020-01-01]}}
  wind: {type: cyclical, period: 360, method: sine-cosine, fitted: {origin: 360}}
  season: {type: cyclical, values: [spring, summer, autumn, winter]}
  veil: {type: nominal, values: [a, b], method: one-hot, fitted: {columns: [], constant: a}}
  ring: {type: nominal, values: [a, b], method: one-hot, fitted: {columns: [a, b]}}
  town: {type: nominal, method: hashing, fitted: {buckets: 4}}
  shop:
    type: nominal
    values: [a, b]
    method: mean
    fitted: {classes: [poisonous], numbers: {a: 0.25, b: 1}, unseen: 0.5}
hierarchy:
  person:
    - age
    - work: [job, trade]
  weather: {air: [wind], time: [season]}
