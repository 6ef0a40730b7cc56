// The three-way merge behind "save again to put your changes on top of theirs". It needs no browser.
import { expect, test } from "@playwright/test";
import { onTop } from "../src/api/json";

const cases: [string, { base: unknown; mine: unknown; theirs: unknown; want: unknown }][] = [
  [
    "each side keeps the field that it changed",
    { base: { a: 1, b: 1 }, mine: { a: 2, b: 1 }, theirs: { a: 1, b: 3 }, want: { a: 2, b: 3 } },
  ],
  ["mine wins a field that both changed", { base: { a: 1 }, mine: { a: 2 }, theirs: { a: 3 }, want: { a: 2 } }],
  [
    "nested objects merge member by member",
    {
      base: { x: { a: 1, b: 1 } },
      mine: { x: { a: 2, b: 1 } },
      theirs: { x: { a: 1, b: 3, c: 4 } },
      want: { x: { a: 2, b: 3, c: 4 } },
    },
  ],
  ["a list is one value", { base: { l: [1] }, mine: { l: [1, 2] }, theirs: { l: [1, 3] }, want: { l: [1, 2] } }],
  [
    "a member that I removed stays removed",
    { base: { a: 1, b: 1 }, mine: { b: 1 }, theirs: { a: 1, b: 2 }, want: { b: 2 } },
  ],
  [
    "a member that they removed is not put back",
    { base: { a: 1, b: 1 }, mine: { a: 1, b: 2 }, theirs: { b: 1 }, want: { b: 2 } },
  ],
  [
    "null is a value, and clears a field",
    { base: { a: 1 }, mine: { a: null }, theirs: { a: 1, b: null }, want: { a: null, b: null } },
  ],
  [
    "my change to an object that they cleared brings it back whole",
    { base: { x: { a: 1, b: 1 } }, mine: { x: { a: 2, b: 1 } }, theirs: { x: null }, want: { x: { a: 2, b: 1 } } },
  ],
  [
    "a name that every object inherits is a member like any other",
    { base: {}, mine: { constructor: 1 }, theirs: { toString: 2 }, want: { constructor: 1, toString: 2 } },
  ],
];

for (const [name, { base, mine, theirs, want }] of cases) {
  test(name, () => expect(onTop(base, mine, theirs)).toEqual(want));
}
