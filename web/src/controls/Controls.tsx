import { Stack, Text, Title } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useCan } from "@/api/me";
import { reading, useGet } from "@/api/queries";
import type { ControlStatus } from "@/api/schema";
import { NewButton } from "@/forms/buttons";
import { useFilters } from "@/frame/filters";
import { Picker } from "@/frame/pickers";
import { Page, Panel } from "@/ui/Page";
import { Loaded } from "@/ui/states";
import { ControlCard } from "./ControlCard";
import { DefinitionForm } from "./definition";
import { polled } from "./paused";

interface SectionProps {
  title: string;
  lead: string;
  controls: ControlStatus[];
  workspace?: string;
  empty: ReactNode;
}

function Section({ title, lead, controls, workspace, empty }: SectionProps) {
  return (
    <Stack gap="sm">
      <div>
        <Title order={2}>{title}</Title>
        <Text size="sm" c="dimmed">
          {lead}
        </Text>
      </div>
      {controls.map((control) => (
        <ControlCard key={control.key} control={control} workspace={workspace} />
      ))}
      {controls.length === 0 && (
        <Panel>
          <Text size="sm">{empty}</Text>
        </Panel>
      )}
    </Stack>
  );
}

export function Controls() {
  const can = useCan();
  const { values, set } = useFilters([{ name: "workspace_id", label: "Workspace" }]);
  // Someone who is limited to some workspaces may not see the default one.
  const workspaces = useGet("/api/v1/workspaces", { query: { limit: 500 } }, can("workspaces:read"));
  const fallback = workspaces.data?.items.find(({ slug }) => slug === "default") ?? workspaces.data?.items[0];
  const workspace_id = values.workspace_id ?? fallback?.id;
  const controls = useQuery({
    ...reading("/api/v1/controls", { query: { workspace_id } }),
    ...polled,
    enabled: !workspaces.isLoading,
  });
  return (
    <Page
      title="Controls"
      lead="Kill switches. A pause stops new work at once, on every server."
      actions={
        <>
          {workspace_id && (
            <Picker
              kind="workspace"
              aria-label="Workspace"
              leftSection={<small>In</small>}
              w={190}
              required
              value={workspace_id}
              onChange={(id) => set({ workspace_id: id })}
            />
          )}
          {can("controls:write") && (
            <NewButton label="New control">
              <DefinitionForm />
            </NewButton>
          )}
        </>
      }
    >
      <Loaded query={controls}>
        {({ items }) => (
          <>
            <Section
              title="Your organization's"
              lead="Admins define them, and members pause and resume them."
              controls={items.filter(({ defined_by }) => defined_by === "organization")}
              workspace={workspace_id}
              empty="There are none yet. One can stop deployments, a type of run, or every agent's tool calls."
            />
            <Section
              title="The platform's"
              lead="Only the platform's operators pause and resume them."
              controls={items.filter(({ defined_by }) => defined_by === "platform")}
              workspace={workspace_id}
              empty="The catalog has no controls."
            />
          </>
        )}
      </Loaded>
    </Page>
  );
}
