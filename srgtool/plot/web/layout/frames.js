// Which blocks stand out, and get a frame. Twin of frames.py.
import { sumOf } from "../cases/table.js";
import { meanOf, purityOf, sortedBy } from "./blocks.js";

export function floorsOf({ focus }, options) {
  let [purity, size] = [0.8, 0.1];
  if (focus) [purity, size] = [0, focus.label === null ? 0.01 : Math.min(0.01, focus.base / 10)];
  return [options.min_purity ?? purity, options.min_size ?? size];
}

function evidenceOf(block, { label, judged, base, spread, skew }) {
  const [inside, outside] = [block.judged, judged - block.judged];
  if (!outside || !spread) return 0;
  if (label === null) {
    const distance = (meanOf(block) - base) / spread;
    const tail = (distance * skew) / 2;
    const discount = tail > 0.001 ? (2 * (tail - Math.log1p(tail))) / tail ** 2 : 1;
    return (discount * inside * distance ** 2) / (outside / judged);
  }
  const others = Math.floor(base * judged + 0.5) - block.total;
  const cells = [
    [block.total, inside * base],
    [inside - block.total, inside * (1 - base)],
    [others, outside * base],
    [outside - others, outside * (1 - base)],
  ];
  return 2 * sumOf(cells.map(([seen, expected]) => seen && seen * Math.log(seen / expected)));
}

export function standingOut(blocks, table, classes, options) {
  const [purity, size] = floorsOf(classes, options);
  const [rows, { focus }] = [sumOf(classes.cases), classes];
  const large = blocks.filter((block) => block.hasClass && block.cases / rows >= size);
  if (!focus) return large.filter((block) => purityOf(block) >= purity);
  const values = sumOf([...table.cuts.values()].map((cut) => cut.values.length - 1));
  const found = large.filter(
    (block) =>
      block.members.length === 1 &&
      meanOf(block) > focus.base &&
      (focus.label === null || meanOf(block) >= purity) &&
      evidenceOf(block, focus) >= 2 + 2 * Math.log(values),
  );
  return sortedBy(found, (block) => [-meanOf(block), -block.cases]);
}
