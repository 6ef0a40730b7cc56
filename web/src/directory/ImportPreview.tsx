import { SimpleGrid } from "@mantine/core";
import { ApiError } from "@/api/problem";
import type { ImportedRow, ImportResult } from "@/api/schema";
import { Changes } from "@/forms/Changes";
import { DataTable } from "@/frame/DataTable";
import { Panel, Stat } from "@/ui/Page";
import { fieldLabel } from "@/ui/readable";
import { Notice } from "@/ui/states";
import { Tag } from "@/ui/Tag";
import { Dim, Mono, Sub } from "@/ui/text";
import { capitalize, count } from "@/ui/words";

export function Mistakes({ error }: { error: Error }) {
  const mistakes = error instanceof ApiError ? (error.problem.errors ?? []).filter(({ line }) => line) : [];
  if (mistakes.length === 0) return <Notice tone="red">{capitalize(error.message)}</Notice>;
  return (
    <>
      <Notice tone="red">
        Nothing can be imported until these are mended. Change the choices above, or mend the file and choose it again.
      </Notice>
      <Panel title="Mistakes" flush>
        <DataTable
          rows={mistakes}
          rowKey={(m) => m.field + m.message}
          columns={[
            { label: "Place", width: 260, cell: (m) => capitalize(m.field) },
            {
              label: "Mistake",
              cell: (m) =>
                capitalize(m.message.replace(/Say which with date_order.*/, "Choose the order of dates above.")),
            },
          ]}
        />
      </Panel>
    </>
  );
}

function RowChanges({ row: { changes } }: { row: ImportedRow }) {
  const fields = Object.keys(changes).map((field) => fieldLabel(field.replace(/^.*\./, "")).toLowerCase());
  return (
    <details>
      <summary>{fields.length > 4 ? count(fields.length, "field") : capitalize(fields.join(", "))}</summary>
      <Changes changes={changes} />
    </details>
  );
}

function Adjustments({ result: { adjustments, adjustment_count } }: { result: ImportResult }) {
  if (adjustments.length === 0) return null;
  const some = adjustments.length < adjustment_count && `${adjustments.length} of ${adjustment_count.toLocaleString()}`;
  return (
    <Panel title="Read differently" aside={<Dim>{some}</Dim>} flush>
      <DataTable
        rows={adjustments}
        rowKey={(a) => `${a.row} ${a.column} ${a.typed} ${a.note}`}
        columns={[
          { label: "Row", width: 60, cell: (a) => a.row },
          { label: "Column", cell: (a) => a.column },
          { label: "Typed", cell: (a) => <Mono>{a.typed}</Mono> },
          { label: "Read as", cell: (a) => a.note || (a.read ? <Mono>{a.read}</Mono> : <Dim>Empty</Dim>) },
        ]}
      />
    </Panel>
  );
}

export function Preview({ result }: { result: ImportResult }) {
  const { created, updated, unchanged, rows, encoding } = result;
  return (
    <>
      <SimpleGrid cols={{ base: 1, xs: 3 }}>
        <Stat label="New" value={created.toLocaleString()} tone={created ? "green" : "gray"} />
        <Stat label="Changed" value={updated.toLocaleString()} tone={updated ? "amber" : "gray"} />
        <Stat label="Unchanged" value={unchanged.toLocaleString()} />
      </SimpleGrid>
      {!encoding.startsWith("utf-") && (
        <Notice tone="amber">The file was read as {encoding}. Check the accents in its names.</Notice>
      )}
      <Adjustments result={result} />
      {rows.length > 0 && (
        <Panel title={rows.length < created + updated ? `${rows.length} of the changes` : "Changes"} flush>
          <DataTable
            rows={rows}
            rowKey={(r) => r.email}
            columns={[
              { label: "Row", width: 60, cell: (r) => r.row },
              {
                label: "Person",
                width: "30%",
                cell: (r) => (
                  <>
                    {r.name}
                    <Sub>{r.name !== r.email && r.email}</Sub>
                  </>
                ),
              },
              {
                label: "Outcome",
                wide: true,
                width: 110,
                cell: (r) => (r.created ? <Tag tone="green">New</Tag> : <Tag tone="amber">Changed</Tag>),
              },
              { label: "Fields", cell: (r) => <RowChanges row={r} /> },
            ]}
          />
        </Panel>
      )}
    </>
  );
}
