import { Text } from "@mantine/core";
import { useTimeout } from "@mantine/hooks";
import { useState } from "react";
import { post } from "@/api/client";
import { useCan, useMe } from "@/api/me";
import type { ControlStatus } from "@/api/schema";
import { Form } from "@/forms/Form";
import { OptionalRefField } from "@/frame/pickers";
import { Loading } from "@/ui/states";
import { useUnlimited } from "./own";
import { EndField, ReasonField } from "./PauseForm";

const doubleTapMs = 400;

/** Every field starts with a value that will do, so that a pause in an emergency takes one more tap. */
export function OwnPauseForm({ control, workspace }: { control: ControlStatus; workspace?: string }) {
  const me = useMe();
  const seesIncidents = useCan()("incidents:read");
  const unlimited = useUnlimited();
  // The button may appear under the finger, where a double tap would press it unread.
  const [ready, setReady] = useState(false);
  useTimeout(() => setReady(true), doubleTapMs, { autoInvoke: true });
  if (unlimited === undefined) return <Loading />;
  const initial = {
    reason_text: `Paused from the console by ${me.name ?? me.email}.`,
    workspace_id: unlimited ? null : (workspace ?? null),
    expires_at: null as string | null,
    resume_on_incident_id: null as string | null,
  };
  return (
    <Form
      initial={initial}
      submit={(body) => post("/api/v1/controls/{key}/pause", { path: { key: control.key }, body })}
      action="Pause now"
      done="Paused"
      danger
      disabled={!ready}
    >
      {(field) => (
        <>
          {/* It does not take the focus, since a phone's keyboard would then cover the button. */}
          <ReasonField {...field.reason_text} />
          <OptionalRefField
            {...field.workspace_id}
            kind="workspace"
            label="Workspace"
            placeholder={unlimited ? "All workspaces" : "Choose…"}
            required={!unlimited}
          />
          <EndField {...field.expires_at} />
          {seesIncidents && (
            <OptionalRefField
              {...field.resume_on_incident_id}
              kind="incident"
              where={{ open: true }}
              label="Or when this incident is resolved"
              description="Whoever can resolve it can then end the pause."
              placeholder="None"
            />
          )}
          <Text size="xs" c="dimmed">
            It takes effect at once, and no policy can hold it.
          </Text>
        </>
      )}
    </Form>
  );
}
