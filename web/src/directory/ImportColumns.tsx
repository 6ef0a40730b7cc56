import { NativeSelect, SimpleGrid, Text } from "@mantine/core";
import type { Outline } from "@/api/schema";
import { Panel } from "@/ui/Page";
import { count, words } from "@/ui/words";

/** The user's choices, by heading. An empty field skips the column. */
export type Mapping = Record<string, string>;

const labels: Partial<Record<string, string>> = {
  email: "E-mail address",
  manager_email: "Manager",
  status: "Status of the job",
};

interface Props {
  outline: Outline;
  chosen: Mapping;
  onChange: (chosen: Mapping) => void;
}

const fieldOf = ({ heading, field }: Outline["columns"][number], chosen: Mapping) =>
  Object.hasOwn(chosen, heading) ? (chosen[heading] ?? "") : (field ?? "");

export const hasAddress = (outline: Outline, chosen: Mapping) =>
  outline.columns.some((c) => fieldOf(c, chosen) === "email");

/** What the server is told: the choices, and to skip each column that is shown as skipped. */
export function mappingOf(outline: Outline, chosen: Mapping) {
  const taken = outline.columns.filter((c) => c.field).map((c) => c.heading);
  const skipped = outline.columns.filter((c) => !taken.includes(c.heading)).map((c) => [c.heading, ""] as const);
  return JSON.stringify({ ...Object.fromEntries(skipped), ...chosen });
}

export function ImportColumns({ outline, chosen, onChange }: Props) {
  const { columns, fields, source } = outline;
  const options = [
    { value: "", label: "Skip" },
    ...fields.map((value) => ({ value, label: labels[value] ?? words(value.replace(/^(unit|location)_id$/, "$1")) })),
  ];
  function choose(heading: string, field: string) {
    // A field comes from one column, so the one that had it is skipped.
    const displaced = columns
      .filter((c) => field !== "" && fieldOf(c, chosen) === field)
      .map((c) => [c.heading, ""] as const);
    onChange({ ...chosen, ...Object.fromEntries(displaced), [heading]: field });
  }
  const skipped = columns.filter((c) => fieldOf(c, chosen) === "").map((c) => c.heading);
  return (
    <Panel title="Columns">
      <details open={columns.length <= 16 || !hasAddress(outline, {})}>
        <summary>
          <Text span size="sm">
            {source && `An export of ${source}. `}
            {count(columns.length - skipped.length, "column")} imported, and {skipped.length} skipped
          </Text>
        </summary>
        <SimpleGrid cols={{ base: 1, xs: 2, md: 4 }} spacing="sm" mt="sm">
          {columns.map((column, i) => (
            <NativeSelect
              key={i}
              label={column.heading}
              description={column.example || "Empty in the first rows"}
              descriptionProps={{ style: { overflow: "hidden", textOverflow: "ellipsis", whiteSpace: "nowrap" } }}
              data={options}
              value={fieldOf(column, chosen)}
              onChange={({ target }) => choose(column.heading, target.value)}
            />
          ))}
        </SimpleGrid>
      </details>
      {!source && skipped.length > 0 && (
        <Text size="sm" c="dimmed" mt="sm">
          Not imported: {skipped.join(", ")}.
        </Text>
      )}
    </Panel>
  );
}
