import type { ReactNode } from "react";
import { Notice } from "./states";
import { Code } from "./text";
import { useUnfinished } from "./unfinished";

export function Secret({ label, value, children }: { label: string; value: string; children?: ReactNode }) {
  useUnfinished("secret");
  return (
    <>
      <Notice tone="amber">Copy this now. It is not shown again. {children}</Notice>
      <Code label={label}>{value}</Code>
    </>
  );
}
