import { Button, Group, Stack, Text, Title } from "@mantine/core";
import { IconPlayerPause } from "@tabler/icons-react";
import { useQuery } from "@tanstack/react-query";
import { Link } from "react-router";
import { useCan } from "@/api/me";
import { reading, useGet } from "@/api/queries";
import type { ControlStatus } from "@/api/schema";
import { useFilters } from "@/frame/filters";
import { Picker } from "@/frame/pickers";
import { DialogButton } from "@/ui/dialog";
import { Facts, Page, Panel } from "@/ui/Page";
import { Loaded, Notice } from "@/ui/states";
import { State, Tags } from "@/ui/Tag";
import { Dim, Mono, Prose } from "@/ui/text";
import { controlLink, polled, Reach, usePauses } from "./paused";
import { NewPause, ResumeButton } from "./PauseForm";

function ControlCard({ control, workspace }: { control: ControlStatus; workspace?: string }) {
  const operator = useCan()("operator");
  const activation = control.source_activation_id;
  const elsewhere =
    usePauses().data?.items.filter(
      (pause) => pause.key === control.key && pause.workspace_id && pause.workspace_id !== workspace,
    ) ?? [];
  return (
    <section className="panel" aria-label={control.label}>
      <Stack p="md" gap="sm">
        <Group justify="space-between" align="flex-start">
          <div>
            <Group gap="sm">
              <Title order={2} fz="lg">
                {control.label}
              </Title>
              <State state={control.effective_state} />
            </Group>
            <Dim>
              <Mono>{control.key}</Mono>
            </Dim>
          </div>
          {operator && (
            <Group gap="xs">
              {activation && <ResumeButton id={activation} label={control.label} workspace={control.workspace_id} />}
              {activation && (
                <Button component={Link} to={`/platform/control-activations/${activation}`} variant="default">
                  Open the pause
                </Button>
              )}
              {control.matched_scope_type !== "global" && (
                <DialogButton
                  label="Pause"
                  title={`Pause ${control.label}`}
                  leftSection={<IconPlayerPause size={16} />}
                >
                  <NewPause control={control.key} workspace={workspace} />
                </DialogButton>
              )}
            </Group>
          )}
        </Group>
        {activation && (
          <Notice tone="amber">
            <Text component="div" inherit fw={600}>
              Paused <Reach of={control} />
            </Text>
            <Prose>{control.reason_text}</Prose>
          </Notice>
        )}
        <Facts
          facts={[
            ["Affects", control.affected_surfaces.join(", ")],
            ["Covers runs of", control.operation_types.length > 0 && <Tags values={control.operation_types} />],
            [
              "Other workspaces",
              elsewhere.length > 0 &&
                elsewhere.map((pause) => (
                  <div key={pause.source_activation_id}>
                    <Link className="link" to={controlLink(pause)}>
                      Paused <Reach of={pause} />
                    </Link>
                  </div>
                )),
            ],
          ]}
        />
      </Stack>
    </section>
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
      lead={
        can("operator")
          ? "Kill switches. A pause stops new work at once, on every server."
          : "Kill switches. Only the platform's operators pause and resume them."
      }
      actions={
        workspace_id && (
          <Picker
            kind="workspace"
            aria-label="Workspace"
            leftSection={<small>In</small>}
            w={220}
            required
            value={workspace_id}
            onChange={(id) => set({ workspace_id: id })}
          />
        )
      }
    >
      <Loaded query={controls}>
        {({ items }) =>
          items.length ? (
            items.map((control) => <ControlCard key={control.key} control={control} workspace={workspace_id} />)
          ) : (
            <Panel>The catalog has no controls.</Panel>
          )
        }
      </Loaded>
    </Page>
  );
}
