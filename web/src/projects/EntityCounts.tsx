import { Group } from "@mantine/core";
import { useGet } from "@/api/queries";
import { More, Panel } from "@/ui/Page";
import { State } from "@/ui/Tag";

export function EntityCounts({ project }: { project: string }) {
  const counts = useGet("/api/v1/entity-states/summary", { query: { project_id: project } }).data?.items ?? [];
  return (
    counts.length > 0 && (
      <Panel title="Entities" aside={<More to={`/entity-states?project_id=${project}`}>Open the board</More>} flush>
        <ul className="rows">
          {counts.map(({ state, count }) => (
            <Group component="li" key={state} justify="space-between">
              <State state={state} verbatim />
              {count.toLocaleString()}
            </Group>
          ))}
        </ul>
      </Panel>
    )
  );
}
