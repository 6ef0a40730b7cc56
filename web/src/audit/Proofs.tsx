import { Button, Menu, Stack, Text, Title } from "@mantine/core";
import { IconDownload, IconShieldCheck } from "@tabler/icons-react";
import { useQuery } from "@tanstack/react-query";
import { download, getText } from "@/api/client";
import { type Need, useCan } from "@/api/me";
import { useAction } from "@/forms/buttons";
import { DialogButton } from "@/ui/dialog";
import { Facts } from "@/ui/Page";
import { Loaded } from "@/ui/states";
import { Code, Mono } from "@/ui/text";
import type { Trail } from "./EntryDetails";

function useText(at: `${Trail}/${"checkpoint" | "verifier-key"}`) {
  return useQuery({ queryKey: [at], queryFn: () => getText(at) });
}

function Checkpoint({ trail }: { trail: Trail }) {
  const [checkpoint, key] = [useText(`${trail}/checkpoint`), useText(`${trail}/verifier-key`)];
  return (
    <Stack gap="sm">
      <Text size="sm" c="dimmed">
        A signed summary of the whole trail. Keep a copy somewhere else, and you can prove later that no entry up to it
        was changed or removed.
      </Text>
      <Loaded query={checkpoint}>
        {(note) => {
          const [origin, size, root] = note.split("\n");
          return (
            <>
              <Facts
                facts={[
                  ["Entries", Number(size).toLocaleString()],
                  ["Root hash", <Mono>{root}</Mono>],
                  ["Log", <Mono>{origin}</Mono>],
                ]}
              />
              <Title order={3}>Signed note</Title>
              <Code label="Signed note">{note}</Code>
            </>
          );
        }}
      </Loaded>
      <Title order={3}>Verifier key</Title>
      <Loaded query={key}>{(text) => <Code label="Verifier key">{text.trim()}</Code>}</Loaded>
    </Stack>
  );
}

/** The checkpoint, and the export for those who have `need`. */
export function Proofs({ trail, need }: { trail: Trail; need: Need }) {
  const save = useAction((format: "csv" | "jsonl") =>
    download(`audit.${format}`, `${trail}/export`, { query: { format } }),
  );
  return (
    <>
      <DialogButton label="Latest checkpoint" width="lg" leftSection={<IconShieldCheck size={16} />}>
        <Checkpoint trail={trail} />
      </DialogButton>
      {useCan()(need) && (
        <Menu position="bottom-end">
          <Menu.Target>
            <Button variant="default" leftSection={<IconDownload size={16} />} loading={save.isPending}>
              Export
            </Button>
          </Menu.Target>
          <Menu.Dropdown>
            <Menu.Label>The whole trail, whatever the filters</Menu.Label>
            <Menu.Item onClick={() => save.mutate("csv")}>CSV, for a spreadsheet</Menu.Item>
            <Menu.Item onClick={() => save.mutate("jsonl")}>JSON lines, for verifying</Menu.Item>
          </Menu.Dropdown>
        </Menu>
      )}
    </>
  );
}
