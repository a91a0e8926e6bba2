// The shapes that a picture is made of. Twin of marks.py.
import { SIZES } from "../cases/table.js";

export function box(x, y, width, height, colour, { opacity = 1, outline = 0, radius = 0 } = {}) {
  return { kind: "Box", x, y, width, height, colour, opacity, outline, radius };
}

export function band(x0, y0, x1, y1, thickness0, thickness1, colour, opacity = 1) {
  return { kind: "Band", x0, y0, x1, y1, thickness0, thickness1, colour, opacity, turned: false };
}

export function line(x0, y0, x1, y1, colour, { opacity = 1, thickness = 1 } = {}) {
  return { kind: "Line", x0, y0, x1, y1, colour, opacity, thickness };
}

export function label(x, y, text, style = {}) {
  const { colour = "ink", size = SIZES.TEXT, bold = false, turned = false } = style;
  return { kind: "Text", x, y, text, colour, size, bold, turned };
}

export const partAt = (name, x, y, marks) => ({ name, x, y, marks: [...marks] });
