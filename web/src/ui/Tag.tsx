import type { ReactNode } from "react";
import { words } from "./words";

export type Tone = "gray" | "green" | "amber" | "red" | "blue";

const statesByTone: [Tone, string][] = [
  ["green", "active enabled decided resolved succeeded accepted delivered deployed done approved available published"],
  [
    "amber",
    "paused pending pending_approval acknowledged partially_succeeded warning retrying blocked compensating compensated",
  ],
  [
    "red",
    "triggered killed failed suspended disabled revoked critical error rejected decommissioned dissolved terminated",
  ],
  ["gray", "draft archived inactive expired cancelled completed queued unavailable deleted superseded offline"],
];

const tones = new Map(
  statesByTone.flatMap(([tone, states]) => states.split(" ").map((state) => [state, tone] as const)),
);

export const toneOf = (state: string): Tone => tones.get(state) ?? "blue";

export function Tag({ tone = "gray", dot, children }: { tone?: Tone; dot?: boolean; children: ReactNode }) {
  return (
    <span className="tag" data-tone={tone} data-dot={dot}>
      {children}
    </span>
  );
}

/** `verbatim` is for the states that users name, which are shown as they typed them. */
export function State({ state, verbatim }: { state: string; verbatim?: boolean }) {
  return (
    <Tag tone={toneOf(state)} dot>
      {verbatim ? state : words(state)}
    </Tag>
  );
}

export function Tags({ values }: { values: readonly string[] }) {
  return (
    <span style={{ display: "inline-flex", flexWrap: "wrap", gap: 4, maxWidth: "100%" }}>
      {values.map((value) => (
        <Tag key={value}>{value}</Tag>
      ))}
    </span>
  );
}
