import { Button, FileInput, Group, NativeSelect, Stack, Text } from "@mantine/core";
import { IconFileSpreadsheet } from "@tabler/icons-react";
import { skipToken, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { useNavigate } from "react-router";
import { call, type Path, type Query } from "@/api/client";
import { hasCode } from "@/api/problem";
import type { ImportResult, Outline } from "@/api/schema";
import { useAction } from "@/forms/buttons";
import { Page, Panel } from "@/ui/Page";
import { announce, Loading, Notice } from "@/ui/states";
import { useUnfinished } from "@/ui/unfinished";
import { count } from "@/ui/words";
import { hasAddress, ImportColumns, type Mapping, mappingOf } from "./ImportColumns";
import { Mistakes, Preview } from "./ImportPreview";

const at = "/api/v1/people/import" satisfies Path;
type Options = Query<typeof at, "post">;

const send = <T,>(path: Path, file: File | null, query?: Options, signal?: AbortSignal) =>
  call<T>("post", path, { query, body: file, headers: { "Content-Type": "text/csv" }, signal });

/** No live update, and no return to the window, sends the file again. */
const once = { staleTime: "static", gcTime: 0, retry: false } as const;

export function Import() {
  const navigate = useNavigate();
  // The count tells a file that was mended from what it was.
  const [{ file, choice }, setFile] = useState({ file: null as File | null, choice: 0 });
  const [chosen, setChosen] = useState<Mapping>({});
  const [dateOrder, setDateOrder] = useState<Options["date_order"]>();

  const outline = useQuery({
    ...once,
    queryKey: ["import outline", choice],
    queryFn: file ? ({ signal }) => send<Outline>(`${at}/columns`, file, undefined, signal) : skipToken,
  });
  // Choices outlast a file, since the next is usually the same one, mended.
  const kept = Object.fromEntries(
    Object.entries(chosen).filter(([heading]) => outline.data?.columns.some((c) => c.heading === heading)),
  );
  const ready = outline.data && hasAddress(outline.data, kept);
  const options = { date_order: dateOrder, columns: outline.data && mappingOf(outline.data, kept) };
  const preview = useQuery({
    ...once,
    queryKey: ["import preview", choice, options],
    queryFn: ready ? ({ signal }) => send<ImportResult>(at, file, { ...options, dry_run: true }, signal) : skipToken,
  });
  // A file is chosen again in a moment, but not what was mapped by hand.
  const finish = useUnfinished(Object.keys(kept).length > 0 ? "typed" : undefined);
  const commit = useAction(async () => {
    const { created, updated } = await send<ImportResult>(at, file, options);
    announce(`${count(created, "person", "people")} added, and ${updated.toLocaleString()} changed`);
    finish();
    await navigate("/people");
  });

  const changes = preview.data ? preview.data.created + preview.data.updated : 0;
  // A dry run asks for no approval, so the real call must be possible.
  const held = hasCode(preview.error, "approval_required");
  const error = outline.error ?? preview.error;
  return (
    <Page
      title="Import people"
      parent={{ label: "People", to: "/people" }}
      lead="Rows are matched by e-mail address. Nothing changes until you confirm, and then all of it does."
      actions={
        <Button disabled={changes === 0 && !held} loading={commit.isPending} onClick={() => commit.mutate()}>
          {changes ? `Import ${count(changes, "person", "people")}` : "Import"}
        </Button>
      }
    >
      <Panel>
        <Stack gap="sm">
          <Group align="flex-end">
            <FileInput
              flex="1 1 260px"
              label="CSV file"
              placeholder="Choose a file…"
              accept=".csv,.tsv,.txt,text/csv"
              leftSection={<IconFileSpreadsheet size={16} />}
              // So that choosing the same file, once it is mended, counts as a change.
              fileInputProps={{ onClick: ({ currentTarget }) => (currentTarget.value = "") }}
              value={file}
              onChange={(next) => setFile({ file: next, choice: choice + 1 })}
            />
            <NativeSelect
              label="Dates such as 03/04/2030"
              value={dateOrder ?? ""}
              data={[
                { value: "", label: "Ask if it is unclear" },
                { value: "dmy", label: "Day first" },
                { value: "mdy", label: "Month first" },
                { value: "ymd", label: "Year first" },
              ]}
              onChange={({ target }) => setDateOrder((target.value || undefined) as Options["date_order"])}
            />
          </Group>
          <Text size="sm" c="dimmed">
            Only a column of e-mail addresses is required. Exports of Google Workspace, Entra, Okta, BambooHR and
            Workday work as they are. In any other file a blank cell clears its field, and a column that is absent or
            skipped keeps it.
          </Text>
        </Stack>
      </Panel>
      {outline.data && <ImportColumns outline={outline.data} chosen={kept} onChange={setChosen} />}
      {outline.data && !ready && <Notice tone="amber">Choose the column that holds the e-mail addresses.</Notice>}
      {(outline.isFetching || preview.isFetching) && <Loading />}
      {error && <Mistakes error={error} />}
      {preview.data && <Preview result={preview.data} />}
    </Page>
  );
}
