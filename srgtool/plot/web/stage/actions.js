// What the pointer and the keyboard both do to blocks, axes and rules.
import { branchKey } from "../layout/axes.js";
import { ROLE, rolesOf } from "../layout/panels/rule_roles.js";
import { isApart } from "../layout/positions.js";
import { cycled, ranksOf, withRange } from "../sidebar/clauses.js";
import { edit, setOptions, setParts, state, toggled } from "../state.js";

export function canTest({ name, type, word }) {
  const target = state.table.target?.name ?? state.table.quantity;
  return target !== null && name !== target && (type !== "text" || word !== null);
}

// From the range that the draft has on this attribute to the far end of the block.
function stretchedTo(cut, block) {
  const byRank = rolesOf(state.draft.when).get(cut.name)?.byRank.subarray(0, cut.known);
  const chosen = [byRank?.indexOf(ROLE.NAMED), byRank?.lastIndexOf(ROLE.NAMED)];
  const ends = [...ranksOf(cut, block.members[0]), ...chosen.filter((rank) => rank >= 0)];
  return withRange(state.draft.when.all, cut, Math.min(...ends), Math.max(...ends));
}

export function chooseBlock({ cut }, block, stretch) {
  if (block.members.length > 1) {
    const { openings } = state.options;
    setOptions({ openings: new Map(openings).set(cut.name, (openings.get(cut.name) ?? 0) + 1) });
  } else if (cut === state.table.target) {
    if (!isApart(cut, block)) edit({ draft: { ...state.draft, class: block.value } });
  } else if (canTest(cut)) {
    const ranked = cut.ordered && ranksOf(cut, block.members[0])[0] < cut.known;
    setParts(
      stretch && ranked
        ? stretchedTo(cut, block)
        : cycled(state.draft.when.all, cut, block.members[0]),
    );
  }
}

export const flipAxis = ({ cut }) => setOptions({ flip: toggled(state.options.flip, cut.name) });

export function chooseTitle(axis) {
  if (!axis.branch.length) flipAxis(axis);
  else setOptions({ unfolded: toggled(state.options.unfolded, branchKey(axis.branch)) });
}

// The order on show becomes the order by hand. A folded branch moves as one.
export function moveAxis(axis, place) {
  const axes = state.layout.axes.filter((other) => other !== axis).toSpliced(place, 0, axis);
  const names = axes.flatMap((other) => other.names);
  const arrangement = [...new Set([...names, ...state.options.arrangement])];
  setOptions({ arrangement, order: "given" });
}
