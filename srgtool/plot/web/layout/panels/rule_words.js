// A condition in few words, for labels. Twin of rule_words.py.
import { SETTINGS } from "../../../offline/host.js";
import { isAnswer, isBound, partsOf } from "../../cases/matching.js";
import { GAPPED, pointName } from "../../cases/table.js";

export const SIGNS = { "<": "<", "<=": "≤", ">": ">", ">=": "≥" };

export function valueWords(condition) {
  if (condition.all) return [condition.all.flatMap(valueWords).join(" and ")];
  if (condition.values) return condition.values;
  if (isAnswer(condition)) return [`has ${condition.value}`];
  if (isBound(condition)) return [`${SIGNS[condition.op]} ${condition.value}`];
  if (condition.op === "arc") {
    const ends = [condition.from, condition.to];
    return [ends.map((end) => pointName(condition.attribute, end)).join(" to ")];
  }
  return [SETTINGS.missing_label];
}

export function conditionWords(condition, nested = false) {
  if (condition.not) return `NOT (${conditionWords(condition.not)})`;
  const parts = partsOf(condition);
  if (parts) {
    const [word, empty] = condition.all ? [" AND ", "always"] : [" OR ", "never"];
    const several = parts.length > 1;
    const text = parts.map((part) => conditionWords(part, several || nested)).join(word);
    return nested && several ? `(${text})` : text || empty;
  }
  const { attribute, op } = condition;
  const values = valueWords(condition).join(", ");
  const excludes = op === "not in" || op === "lacks";
  const aside = excludes && GAPPED.has(attribute) ? " (and is present)" : "";
  if (condition.values?.length === 1) return `${attribute} ${excludes ? "≠" : "="} ${values}${aside}`;
  if (condition.values) return `${attribute} ${op} {${values}}${aside}`;
  if (isAnswer(condition)) return `${attribute} ${op} ${condition.value}${aside}`;
  if (op === "missing" || op === "present") return `${attribute} is ${op}`;
  return op === "arc" ? `${attribute} from ${values}` : `${attribute} ${values}`;
}
