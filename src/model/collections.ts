/** Adds `value` to the list that `map` holds under `key`. */
export function addTo<Key, Value>(map: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = map.get(key);
  if (list) list.push(value);
  else map.set(key, [value]);
}

export function groupBy<Key, Value>(values: Iterable<Value>, keyOf: (value: Value) => Key): Map<Key, Value[]> {
  const groups = new Map<Key, Value[]>();
  for (const value of values) addTo(groups, keyOf(value), value);
  return groups;
}

/** The value under `key`, made and stored on first use. */
export function obtain<Key, Value>(map: Map<Key, Value>, key: Key, create: (key: Key) => Value): Value {
  let value = map.get(key);
  if (value === undefined) {
    value = create(key);
    map.set(key, value);
  }
  return value;
}

/** Like `filter`, but it makes no list. It can be gone through as often as `values` can be got. */
export function lazilyFiltered<Value>(
  values: () => Iterable<Value>,
  isWanted: (value: Value) => boolean,
): Iterable<Value> {
  return {
    // A generator would take three times as long.
    [Symbol.iterator]() {
      const all = values()[Symbol.iterator]();
      const next = (): IteratorResult<Value> => {
        let step = all.next();
        while (!step.done && !isWanted(step.value)) step = all.next();
        return step;
      };
      return { next };
    },
  };
}

/** Like `flat`, which is ten times slower. */
export function flatten<Value>(lists: readonly (readonly Value[])[]): Value[] {
  const all: Value[] = [];
  for (const list of lists) for (const value of list) all.push(value);
  return all;
}

export function every<Value>(values: Iterable<Value>, test: (value: Value) => boolean): boolean {
  for (const value of values) if (!test(value)) return false;
  return true;
}

export function sum<Value>(values: Iterable<Value>, amountOf: (value: Value) => number): number {
  let total = 0;
  for (const value of values) total += amountOf(value);
  return total;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function asList<Value>(value: Value | Value[] | undefined): Value[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value];
}
