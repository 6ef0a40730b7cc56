import { Group, Text } from "@mantine/core";
import type { PeriodFigures } from "@/api/schema";
import { dayLabel } from "@/incidents/summary";
import { More, Panel } from "@/ui/Page";
import { count } from "@/ui/words";
import "./volume.css";

/** A glance at the month. The chart library is too large for the first page. */
export function Volume({ days }: { days: PeriodFigures[] }) {
  const most = Math.max(1, ...days.map((day) => day.count));
  return (
    <Panel title="Incidents each day" aside={<More to="/incidents/trends">Trends</More>}>
      <div
        className="volume"
        role="img"
        aria-label={`At most ${count(most, "incident")} a day, over ${count(days.length, "day")}`}
      >
        {days.map((day) => (
          <div
            key={day.start}
            title={`${dayLabel(day.start)}: ${count(day.count, "incident")}`}
            data-open={day.count > day.resolved || undefined}
            style={{ height: `${(100 * day.count) / most}%` }}
          />
        ))}
      </div>
      <Group justify="space-between" mt={6} c="dimmed">
        <Text size="xs">{days[0] && dayLabel(days[0].start)}</Text>
        <Text size="xs">Most in a day: {most.toLocaleString()}. Red days have one still open.</Text>
        <Text size="xs">Today</Text>
      </Group>
    </Panel>
  );
}
