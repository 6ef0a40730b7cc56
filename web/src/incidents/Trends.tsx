import "@mantine/charts/styles.css";

import { BarChart, LineChart } from "@mantine/charts";
import { SegmentedControl, SimpleGrid } from "@mantine/core";
import { IconCircleCheck } from "@tabler/icons-react";
import type { Durations, IncidentSummary } from "@/api/schema";
import { DataTable } from "@/frame/DataTable";
import { type Filter, FilterBar, useFilters } from "@/frame/filters";
import { Ref } from "@/frame/names";
import { useTabs } from "@/shell/tabs";
import { Page, Panel, Stat } from "@/ui/Page";
import { Empty, Loaded } from "@/ui/states";
import { useNow } from "@/ui/Time";
import { duration } from "@/ui/words";
import { severities } from "./incident";
import { NewIncident } from "./Incidents";
import { dayLabel, median, startOfLast, useSummary } from "./summary";

const spans = [7, 30, 90, 365];
const filters: Filter[] = [
  { name: "service_id", label: "Service", kind: "service" },
  { name: "severity", label: "Severity", options: severities },
];
const chart = {
  h: 230,
  dataKey: "day",
  withLegend: true,
  gridColor: "var(--line)",
  textColor: "var(--mantine-color-dimmed)",
  xAxisProps: { minTickGap: 24 },
};

function ResponseTimes({
  title,
  summary,
  step,
}: {
  title: string;
  summary: IncidentSummary;
  step: "time_to_acknowledge" | "time_to_resolve";
}) {
  return (
    <Panel title={title}>
      <LineChart
        {...chart}
        data={summary.periods.map((period) => ({
          day: dayLabel(period.start),
          median: period[step]?.median_seconds,
          p90: period[step]?.p90_seconds,
        }))}
        series={[
          { name: "median", label: "Median", color: "brand.5" },
          { name: "p90", label: "9 in 10 within", color: "gray.6", strokeDasharray: "4 4" },
        ]}
        valueFormatter={duration}
        yAxisProps={{ width: 76 }}
        curveType="linear"
      />
    </Panel>
  );
}

function Figures({ summary, filter }: { summary: IncidentSummary; filter: Record<string, string> }) {
  const { total, periods, services } = summary;
  const tail = (durations: Durations | null) => durations && `9 in 10 within ${duration(durations.p90_seconds)}`;
  return (
    <>
      <SimpleGrid cols={{ base: 2, md: 4 }}>
        <Stat
          label="Incidents"
          value={total.count.toLocaleString()}
          note={`${total.resolved.toLocaleString()} resolved`}
        />
        <Stat
          label="Still open"
          value={(total.count - total.resolved).toLocaleString()}
          note={`${total.triggered.toLocaleString()} not acknowledged`}
          tone={total.triggered ? "red" : "gray"}
        />
        <Stat
          label="Median to acknowledge"
          value={median(total.time_to_acknowledge)}
          note={tail(total.time_to_acknowledge)}
        />
        <Stat label="Median to resolve" value={median(total.time_to_resolve)} note={tail(total.time_to_resolve)} />
      </SimpleGrid>
      <Panel title="Volume">
        <BarChart
          {...chart}
          type="stacked"
          data={periods.map(({ start, resolved, acknowledged, triggered }) => ({
            day: dayLabel(start),
            resolved,
            acknowledged,
            triggered,
          }))}
          series={[
            { name: "resolved", label: "Resolved", color: "brand.5" },
            { name: "acknowledged", label: "Acknowledged", color: "yellow.6" },
            { name: "triggered", label: "Triggered", color: "red.5" },
          ]}
          yAxisProps={{ allowDecimals: false, width: 44 }}
          maxBarWidth={36}
        />
      </Panel>
      <SimpleGrid cols={{ base: 1, md: 2 }}>
        <ResponseTimes title="Time to acknowledge" summary={summary} step="time_to_acknowledge" />
        <ResponseTimes title="Time to resolve" summary={summary} step="time_to_resolve" />
      </SimpleGrid>
      <Panel title="By service" flush>
        <DataTable
          rows={services}
          rowKey={(s) => s.service_id}
          link={(s) => `/incidents?${new URLSearchParams({ ...filter, service_id: s.service_id }).toString()}`}
          columns={[
            { label: "Service", cell: (s) => <Ref kind="service" id={s.service_id} plain /> },
            { label: "Incidents", cell: (s) => s.count.toLocaleString() },
            { label: "Open", cell: (s) => (s.count - s.resolved).toLocaleString() },
            { label: "Median to acknowledge", wide: true, cell: (s) => median(s.time_to_acknowledge) },
            { label: "Median to resolve", wide: true, cell: (s) => median(s.time_to_resolve) },
          ]}
        />
      </Panel>
    </>
  );
}

export function Trends() {
  const span = useFilters([{ name: "days", label: "Days" }]);
  const days = spans.find((n) => String(n) === span.values.days) ?? 30;
  const { values } = useFilters(filters);
  const since = startOfLast(days, useNow());
  const summary = useSummary(days, { ...values, period: days > 90 ? "week" : "day" });
  return (
    <Page
      title="Incident trends"
      lead="How many incidents there are, and how fast they are dealt with."
      tabs={useTabs("/incidents")}
      actions={<NewIncident />}
    >
      <FilterBar filters={filters}>
        <SegmentedControl
          aria-label="Period"
          data={spans.map((n) => ({ value: String(n), label: `${n} days` }))}
          value={String(days)}
          onChange={(days) => span.set({ days })}
        />
      </FilterBar>
      <Loaded query={summary}>
        {(data) =>
          data.total.count ? (
            <Figures summary={data} filter={{ ...values, since }} />
          ) : (
            <Panel>
              <Empty icon={IconCircleCheck} title={`No incidents in these ${days} days`} />
            </Panel>
          )
        }
      </Loaded>
    </Page>
  );
}
