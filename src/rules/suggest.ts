/** Edits that turn `a` into `b`, where swapping two neighbours is one edit. */
function editDistance(a: string, b: string): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const replace = (last[column - 1] ?? 0) + (a[row - 1] === b[column - 1] ? 0 : 1);
      const swapped = a[row - 1] === b[column - 2] && a[row - 2] === b[column - 1];
      const swap = swapped ? (beforeLast[column - 2] ?? Infinity) + 1 : Infinity;
      current.push(Math.min(replace, swap, (last[column] ?? 0) + 1, (current[column - 1] ?? 0) + 1));
    }
    [beforeLast, last] = [last, current];
  }
  return last[b.length] ?? 0;
}

const LONGEST_WORD = 60;
const MOST_LISTED = 12;

/** A sentence that offers the valid word nearest to a mistaken one, or else the choices. */
export function suggest(word: string, valid: Iterable<string>): string {
  const typed = word.slice(0, LONGEST_WORD).toLowerCase();
  const choices = [...valid];
  const ranked = choices
    .map((choice) => {
      const lower = choice.toLowerCase();
      const overlaps = typed.length > 2 && (lower.includes(typed) || typed.startsWith(lower));
      return { choice, distance: Math.min(editDistance(typed, lower), overlaps ? 2 : Infinity) };
    })
    .sort((a, b) => a.distance - b.distance);
  const [nearest] = ranked;
  if (!nearest) return "There is none to choose from.";
  if (nearest.distance <= Math.max(2, typed.length / 3)) return `Did you mean "${nearest.choice}"?`;
  if (choices.length <= MOST_LISTED) return `Use one of: ${choices.join(", ")}.`;
  return `The nearest is "${nearest.choice}".`;
}
