import { Button, Group, Stack, Text, Title } from "@mantine/core";
import { IconPlayerPause } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { Link } from "react-router";
import { useCan } from "@/api/me";
import type { ControlStatus } from "@/api/schema";
import { DialogButton } from "@/ui/dialog";
import { Facts } from "@/ui/Page";
import { Notice } from "@/ui/states";
import { State, Tags } from "@/ui/Tag";
import { Dim, Mono, Prose } from "@/ui/text";
import { DefinitionButtons } from "./definition";
import { useUnlimited } from "./own";
import { OwnPauseForm } from "./OwnPauseForm";
import { OwnPauses } from "./OwnPauses";
import { controlLink, Reach, usePauses } from "./paused";
import { NewPause, ResumeButton } from "./PauseForm";

interface CardProps {
  control: ControlStatus;
  /** The workspace that the control's state is that of. */
  workspace?: string;
}

function PauseButton({ label, children }: { label: string; children: ReactNode }) {
  return (
    <DialogButton label="Pause" title={`Pause ${label}`} leftSection={<IconPlayerPause size={16} />}>
      {children}
    </DialogButton>
  );
}

function OperatorButtons({ control, workspace }: CardProps) {
  const activation = control.paused_by === "platform" && control.source_activation_id;
  return (
    <>
      {activation && <ResumeButton id={activation} label={control.label} workspace={control.workspace_id} />}
      {activation && (
        <Button component={Link} to={`/platform/control-activations/${activation}`} variant="default">
          Open the pause
        </Button>
      )}
      {control.defined_by === "platform" && control.matched_scope_type !== "global" && (
        <PauseButton label={control.label}>
          <NewPause control={control.key} workspace={workspace} />
        </PauseButton>
      )}
    </>
  );
}

function OwnButtons({ control, workspace, paused }: CardProps & { paused: boolean }) {
  const can = useCan();
  const unlimited = useUnlimited();
  // A pause of one workspace can still be widened, by someone who has no limits.
  const pausable = control.paused_by !== "organization" || (unlimited && control.matched_scope_type !== "global");
  return (
    <>
      {can("controls:pause") && pausable && (
        <PauseButton label={control.label}>
          <OwnPauseForm control={control} workspace={workspace} />
        </PauseButton>
      )}
      {can("controls:write") && <DefinitionButtons control={control} paused={paused} />}
    </>
  );
}

export function ControlCard({ control, workspace }: CardProps) {
  const operator = useCan()("operator");
  const own = control.defined_by === "organization";
  const pauses = usePauses().data?.items.filter(({ key }) => key === control.key) ?? [];
  const paused = control.paused_by !== null || pauses.length > 0;
  const elsewhere = pauses.filter(
    (pause) => pause.paused_by === "platform" && pause.workspace_id && pause.workspace_id !== workspace,
  );
  return (
    <section className="panel" aria-label={control.label}>
      <Stack p="md" gap="sm">
        <Group justify="space-between" align="flex-start">
          <div>
            <Group gap="sm">
              <Title order={3} fz="lg">
                {control.label}
              </Title>
              <State state={control.effective_state} />
            </Group>
            <Dim>
              <Mono>{control.key}</Mono>
            </Dim>
          </div>
          <Group gap="xs">
            {operator && <OperatorButtons control={control} workspace={workspace} />}
            {own && <OwnButtons control={control} workspace={workspace} paused={paused} />}
          </Group>
        </Group>
        {control.description && <Prose>{control.description}</Prose>}
        {control.paused_by === "platform" && (
          <Notice tone="amber">
            <Text component="div" inherit fw={600}>
              Paused <Reach of={control} />
            </Text>
            <Prose>{control.reason_text}</Prose>
          </Notice>
        )}
        {own && paused && <OwnPauses control={control} />}
        <Facts
          facts={[
            ["Affects", control.affected_surfaces.join(", ")],
            [
              own ? "Stops" : "Covers runs of",
              control.operation_types.length > 0 && <Tags values={control.operation_types} />,
            ],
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
