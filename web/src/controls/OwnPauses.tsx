import { Box, Group, Text } from "@mantine/core";
import { post } from "@/api/client";
import { useCan } from "@/api/me";
import type { ControlStatus, OwnPause } from "@/api/schema";
import { TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { Ref } from "@/frame/names";
import { Name } from "@/resources/Name";
import { DialogButton } from "@/ui/dialog";
import { Loaded, Notice } from "@/ui/states";
import { Prose } from "@/ui/text";
import { Time } from "@/ui/Time";
import { useOwnControl, useUnlimited } from "./own";
import { Reach } from "./paused";

function ResumeForm({ pause: { id, control_key: key, workspace_id, reason_text } }: { pause: OwnPause }) {
  return (
    <Form
      initial={{ rationale: "" }}
      submit={({ rationale }) =>
        post("/api/v1/controls/{key}/resume", { path: { key }, body: { workspace_id, rationale, pause_id: id } })
      }
      action="Resume now"
      done={({ effective_state }) =>
        effective_state === "paused" ? { unchanged: "This pause has ended, but another still holds." } : "Resumed"
      }
    >
      {(field) => (
        <>
          <Text size="sm">
            This ends the pause of {workspace_id ? <Ref kind="workspace" id={workspace_id} plain /> : "all workspaces"}.
            What it stops can happen again at once, unless another pause covers it.
          </Text>
          <Notice tone="amber">
            <Prose>{reason_text}</Prose>
          </Notice>
          <TextField {...field.rationale} label="Rationale" description="Kept in the audit trail." lines={2} />
        </>
      )}
    </Form>
  );
}

/** Every pause that the organization has put on a control, with those that a wider one hides. */
export function OwnPauses({ control: { key, label } }: { control: ControlStatus }) {
  const resumes = useCan()("controls:pause");
  const unlimited = useUnlimited();
  return (
    <Loaded query={useOwnControl(key)}>
      {({ pauses }) =>
        pauses.map((pause) => (
          <Notice key={pause.id} tone="amber">
            <Group gap="xs" align="flex-start">
              <Box flex="1 1 220px" miw={0}>
                <Text component="div" inherit fw={600}>
                  Paused <Reach of={{ ...pause, paused_by: "organization" }} />
                </Text>
                <Prose>{pause.reason_text}</Prose>
                <Text component="div" size="xs">
                  Begun <Time at={pause.created_at} /> by <Name id={pause.created_by} otherwise="someone else" />
                </Text>
              </Box>
              {resumes && (unlimited === true || pause.workspace_id !== null) && (
                <DialogButton label="Resume" title={`Resume ${label}?`} variant="filled">
                  <ResumeForm pause={pause} />
                </DialogButton>
              )}
            </Group>
          </Notice>
        ))
      }
    </Loaded>
  );
}
