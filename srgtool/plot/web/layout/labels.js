// Text for pictures: its width, its line breaks and its numbers. Twin of labels.py.
import { commas, percent, printable } from "../../offline/words.js";
import { SIZES } from "../cases/table.js";

const LONGEST = 400;
const NUMERAL = /^-?[0-9]+(\.[0-9]+)?$/;
const PIECES = /[^ _=-]*[ _=-]|[^ _=-]+/gu;

export function textWidth(text, size = SIZES.TEXT, bold = false) {
  let total = 0;
  for (const character of text) {
    const code = character.codePointAt(0);
    if (code >= 32 && code < 127) total += SIZES.ADVANCES[code - 32];
    else total += code >= SIZES.FIRST_WIDE ? SIZES.WIDE_ADVANCE : SIZES.OTHER_ADVANCE;
  }
  return Math.ceil((total * size * (bold ? SIZES.BOLD : 1)) / 100);
}

export const boldWidth = (text) => textWidth(text, SIZES.TEXT, true);

export function shortened(raw, width, size = SIZES.TEXT, bold = false) {
  const text = printable(raw);
  const letters = [...text];
  if (letters.length <= LONGEST && textWidth(text, size, bold) <= width) return text;
  for (let kept = Math.min(letters.length, LONGEST) - 1; kept >= 2; kept--) {
    const tail = Math.floor(kept / 3);
    const short = [...letters.slice(0, kept - tail), "…", ...letters.slice(letters.length - tail)];
    if (textWidth(short.join(""), size, bold) <= width) return short.join("");
  }
  return "…";
}

export function wrapped(text, width, most, bold = false) {
  const trimmed = (line) => line.replace(/ +$/, "");
  const lines = [""];
  for (const piece of printable(text).match(PIECES) ?? []) {
    const full = lines.length < most && lines.at(-1) !== "";
    if (full && textWidth(trimmed(lines.at(-1) + piece), SIZES.TEXT, bold) > width) lines.push("");
    lines[lines.length - 1] += piece;
  }
  const widest = Math.max(width, SIZES.LABEL_WIDTH);
  return lines.map((line) => shortened(trimmed(line), widest, SIZES.TEXT, bold));
}

export function roughPercent(part, whole) {
  if (whole > 10 * part || 10 * part >= 9.9 * whole) return percent(part, whole);
  return `${Math.floor((200 * part + whole) / (2 * whole))}%`;
}

export function liftText(hits, cases, allHits, allCases) {
  if (!cases || !allHits) return "–";
  return (Math.floor((10 * (hits / cases)) / (allHits / allCases) + 0.5) / 10).toFixed(1);
}

export function amountText(amount, spread) {
  const decimals = Math.min(Math.max(2 - Math.floor(Math.log10(spread || 1)), 0), 15);
  const rounded = Math.floor(amount * 10 ** decimals + 0.5) / 10 ** decimals;
  if (Math.abs(rounded) >= 1e15) return String(rounded);
  const grouped = Math.abs(rounded) >= 10_000 || spread >= 100;
  return rounded.toFixed(decimals).replace(/\d+/, (whole) => (grouped ? commas(whole) : whole));
}

export const classWords = (target, name) =>
  target && NUMERAL.test(name) ? `${target} = ${name}` : name;

export const shareText = (share) => percent(Math.floor(share * 1000 + 0.5), 1000);
