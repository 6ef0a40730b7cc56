import { Progress, Stack } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import { reading } from "@/api/queries";
import type { BudgetUsage, MonitoredCount, Policy } from "@/api/schema";
import { DataTable } from "@/frame/DataTable";
import { Name } from "@/resources/Name";
import { Panel } from "@/ui/Page";
import { Empty, Loaded } from "@/ui/states";
import { Dim, Mono } from "@/ui/text";
import { Time } from "@/ui/Time";
import { amountLabel, windowLabel } from "./policy";

function Spent({ budget: { used, max, window_seconds } }: { budget: BudgetUsage }) {
  const full = used >= max;
  return (
    <Stack gap={4}>
      <div>
        {amountLabel(used)} of {amountLabel(max)} <Dim>in the last {windowLabel(window_seconds)}</Dim>
      </div>
      <Progress aria-hidden size="sm" value={full ? 100 : (100 * used) / max} color={full ? "red" : undefined} />
    </Stack>
  );
}

function Budgets({ items }: { items: BudgetUsage[] }) {
  if (items.length === 0) return <Empty title="Nothing has been spent" />;
  return (
    <DataTable
      rows={items}
      rowKey={({ rule, per }) => `${rule} ${per}`}
      columns={[
        { label: "Rule", cell: ({ rule }) => rule },
        { label: "For", cell: ({ per }) => (per ? <Name id={per} otherwise={<Mono>{per}</Mono>} /> : "All") },
        { label: "Spent", width: "45%", cell: (budget) => <Spent budget={budget} /> },
      ]}
    />
  );
}

function Monitored({ counts }: { counts: MonitoredCount[] }) {
  if (counts.length === 0) return <Empty title="Nothing in the last 30 days" />;
  return (
    <DataTable
      rows={counts}
      rowKey={({ rule }) => rule}
      columns={[
        { label: "Rule", cell: ({ rule }) => rule },
        { label: "In the last 30 days", cell: ({ count }) => count.toLocaleString() },
        { label: "Latest", cell: ({ last_at }) => <Time at={last_at} /> },
      ]}
    />
  );
}

/** Spending changes no policy, so no event tells of it. */
const pollMs = 5000;

/** What a policy's budgets have spent, and what it would have stopped if it only monitors. */
export function Usage({ policy: { id, rules, enforcement } }: { policy: Policy }) {
  const budgeted = rules.some(({ limit }) => limit);
  const monitors = enforcement === "monitor";
  const usage = useQuery({
    ...reading("/api/v1/policies/{id}/usage", { path: { id } }),
    refetchInterval: pollMs,
    enabled: budgeted || monitors,
  });
  return (
    <>
      {budgeted && (
        <Panel title="Budgets" flush>
          <Loaded query={usage}>{({ items }) => <Budgets items={items} />}</Loaded>
        </Panel>
      )}
      {monitors && (
        <Panel title="What it would have stopped" flush>
          <Loaded query={usage}>{({ monitored }) => <Monitored counts={monitored} />}</Loaded>
        </Panel>
      )}
    </>
  );
}
