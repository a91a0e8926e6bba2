# For data/colours.csv: a flower's colour as a wavelength, which puts the colours in order.
version: 1
target: visitor
attributes:
  colour:
    type: ratio
    unit: nm
    bins:
      edges: [450, 495, 570, 590, 620]
      names: [violet, blue, green, yellow, orange, red]
    codes: {violet: 0, blue: 1, green: 2, yellow: 3, orange: 4, red: 5}
  depth: {type: ratio, unit: mm}
  visitor: {type: nominal, values: [bee, butterfly, bird]}
