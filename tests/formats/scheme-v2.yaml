# The keys that version 2 of the scheme format adds. Later releases must read this file unchanged.
version: 2
target: left
attributes:
  left: {type: ordinal, open_scale: true, values: [unlikely, likely]}
  channels: {type: nominal, separator: ";", values: [app, app;sms, web; SMS]}
  amount:
    type: ratio
    unit: €
    reading: {decimal: comma, thousands: point, shapes: ["9.9,9 €"], padding: "\t"}
  signup: {type: date, reading: {date_order: dmy, shapes: [99/99/9999 99:99]}}
  weekday of signup: {type: cyclical, source: signup, part: weekday, reading: {date_order: dmy}}
  hour of signup: {type: ignore, source: signup, part: hour}
