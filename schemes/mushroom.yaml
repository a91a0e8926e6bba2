# The UCI mushroom data, agaricus-lepiota.data. The file has no header: add --no-header.
# Values stand in the order that gives the codes of the SRG paper, so x5=7 is odor = none.
version: 1
target: class
missing: [""]
attributes:
  class: {type: nominal, values: {e: edible, p: poisonous}}
  cap-shape:
    type: nominal
    values: {b: bell, c: conical, x: convex, f: flat, k: knobbed, s: sunken}
  cap-surface: {type: nominal, values: {f: fibrous, g: grooves, y: scaly, s: smooth}}
  cap-color:
    type: nominal
    values: {n: brown, b: buff, c: cinnamon, g: gray, r: green, p: pink, u: purple, e: red,
             w: white, y: yellow}
  bruises: {type: nominal, values: {t: "yes", f: "no"}}
  odor:
    type: nominal
    values: {a: almond, l: anise, c: creosote, y: fishy, f: foul, m: musty, n: none, p: pungent,
             s: spicy}
  gill-attachment: {type: nominal, values: {a: attached, d: descending, f: free, n: notched}}
  gill-spacing: {type: nominal, values: {c: close, w: crowded, d: distant}}
  gill-size: {type: nominal, values: {b: broad, n: narrow}}
  gill-color:
    type: nominal
    values: {k: black, n: brown, b: buff, h: chocolate, g: gray, r: green, o: orange, p: pink,
             u: purple, e: red, w: white, y: yellow}
  stalk-shape: {type: nominal, values: {e: enlarging, t: tapering}}
  # The paper counts "?" as a value like any other.
  stalk-root:
    type: nominal
    values: {b: bulbous, c: club, u: cup, e: equal, z: rhizomorphs, r: rooted, "?": unknown}
  stalk-surface-above-ring: &surface
    type: nominal
    values: {f: fibrous, y: scaly, k: silky, s: smooth}
  stalk-surface-below-ring: *surface
  stalk-color-above-ring: &color
    type: nominal
    values: {n: brown, b: buff, c: cinnamon, g: gray, o: orange, p: pink, e: red, w: white,
             y: yellow}
  stalk-color-below-ring: *color
  veil-type: {type: nominal, values: {p: partial, u: universal}}
  veil-color: {type: nominal, values: {n: brown, o: orange, w: white, y: yellow}}
  ring-number: {type: nominal, values: {n: none, o: one, t: two}}
  ring-type:
    type: nominal
    values: {c: cobwebby, e: evanescent, f: flaring, l: large, n: none, p: pendant, s: sheathing,
             z: zone}
  spore-print-color:
    type: nominal
    values: {k: black, n: brown, b: buff, h: chocolate, r: green, o: orange, u: purple, w: white,
             y: yellow}
  population:
    type: nominal
    values: {a: abundant, c: clustered, n: numerous, s: scattered, v: several, y: solitary}
  habitat:
    type: nominal
    values: {g: grasses, l: leaves, m: meadows, p: paths, u: urban, w: waste, d: woods}
hierarchy:
  cap: [cap-shape, cap-surface, cap-color]
  flesh: [bruises, odor, spore-print-color]
  gills: [gill-attachment, gill-spacing, gill-size, gill-color]
  stalk:
    - stalk-shape
    - stalk-root
    - above the ring: [stalk-surface-above-ring, stalk-color-above-ring]
    - below the ring: [stalk-surface-below-ring, stalk-color-below-ring]
  veil and ring: [veil-type, veil-color, ring-number, ring-type]
  ecology: [population, habitat]
