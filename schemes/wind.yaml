# For data/wind.csv: whether a chimney's smoke reaches a village. 359 degrees is 2 from 1.
version: 1
target: smoke
attributes:
  day: {type: date}
  month:
    type: cyclical
    values: [Jan, Feb, Mar, Apr, May, Jun, Jul, Aug, Sep, Oct, Nov, Dec]
  hour: {type: cyclical, period: 24, unit: hours}
  direction: {type: cyclical, period: 360, unit: degrees}
  speed: {type: ratio, unit: m/s}
  smoke: {type: nominal, values: ["no", "yes"]}
hierarchy:
  time: [day, month, hour]
  wind: [direction, speed]
