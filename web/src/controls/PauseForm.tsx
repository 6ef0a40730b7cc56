import { Button, Group, Input, Paper, SegmentedControl } from "@mantine/core";
import { post, remove } from "@/api/client";
import { useCan, useMe } from "@/api/me";
import { useGet } from "@/api/queries";
import type { Activation, Control } from "@/api/schema";
import { ChoiceField, TextField, TimeField } from "@/forms/fields";
import { type Bound, type Fields, Form } from "@/forms/Form";
import { Ref } from "@/frame/names";
import { OptionalRefField, RefField } from "@/frame/pickers";
import { DialogButton } from "@/ui/dialog";
import { Facts } from "@/ui/Page";
import { Loaded, Notice } from "@/ui/states";
import { Tags } from "@/ui/Tag";
import { localTime } from "@/ui/Time";
import { duration } from "@/ui/words";

type Scope = Activation["scope_type"];

const scopeLabels: Record<Scope, string> = { workspace: "One workspace", global: "Every organization" };
const spans = [30 * 60, 2 * 3600, 24 * 3600];
const after = (seconds: number) => new Date(Date.now() + seconds * 1000).toISOString();

export function ReasonField(props: Bound<string> & { first?: boolean }) {
  return (
    <TextField {...props} label="Reason" description="Shown to everyone whom the pause stops." lines={2} required />
  );
}

export function EndField(expiry: Bound<string | null>) {
  return (
    <div>
      <TimeField {...expiry} label="Ends" />
      <Group gap={6} mt={6}>
        {spans.map((seconds) => (
          <Button key={seconds} variant="default" size="compact-xs" onClick={() => expiry.onChange(after(seconds))}>
            In {duration(seconds)}
          </Button>
        ))}
        <Button variant="default" size="compact-xs" onClick={() => expiry.onChange(null)}>
          When resumed
        </Button>
      </Group>
    </div>
  );
}

export function PauseFields({ field }: { field: Fields<Pick<Activation, "reason_text" | "expires_at">> }) {
  return (
    <>
      <ReasonField {...field.reason_text} first />
      <EndField {...field.expires_at} />
    </>
  );
}

function endOf(expiry: string | null, tied: boolean) {
  const ends = [tied && "the incident is resolved", expiry && localTime(expiry)].filter(Boolean);
  return ends.join(", or ") || "it is resumed";
}

function PauseForm({ controls, control, workspace }: { controls: Control[]; control?: string; workspace?: string }) {
  const me = useMe();
  const seesIncidents = useCan()("incidents:read");
  const named = (key: string) => controls.find((c) => c.key === key);
  // A control may lack the scope that was chosen for another.
  const scopeOf = (v: { control_key: string; scope_type: Scope }) =>
    named(v.control_key)?.supported_scopes.find((s, _, all) => s === v.scope_type || all.length === 1) ?? v.scope_type;
  const initial = {
    control_key: control ?? controls[0]?.key ?? "",
    scope_type: "workspace" as Scope,
    workspace_id: workspace ?? "",
    reason_text: "",
    expires_at: null as string | null,
    resume_on_incident_id: null as string | null,
  };
  return (
    <Form
      initial={initial}
      submit={(body) =>
        post("/api/v1/platform/control-activations", {
          body:
            scopeOf(body) === "global"
              ? { ...body, scope_type: "global", workspace_id: null, resume_on_incident_id: null }
              : { ...body, scope_type: "workspace" },
        })
      }
      action="Pause now"
      done="Paused"
      danger
    >
      {(field, values) => {
        const chosen = named(values.control_key);
        const scope = scopeOf(values);
        const scopes = (["workspace", "global"] as const).filter((s) => chosen?.supported_scopes.includes(s));
        return (
          <>
            {!control && (
              <ChoiceField
                {...field.control_key}
                label="Control"
                options={controls.map((c) => ({ value: c.key, label: c.label }))}
              />
            )}
            <div>
              <Input.Label labelElement="div">Scope</Input.Label>
              <SegmentedControl
                aria-label="Scope"
                fullWidth
                value={scope}
                onChange={field.scope_type.onChange}
                data={scopes.map((value) => ({ value, label: scopeLabels[value] }))}
              />
            </div>
            {scope === "workspace" ? (
              <RefField {...field.workspace_id} kind="site" label="Workspace" />
            ) : (
              <Notice tone="amber">This stops it in every workspace of every organization.</Notice>
            )}
            <PauseFields field={field} />
            {scope === "workspace" && workspace && seesIncidents && (
              <OptionalRefField
                {...field.resume_on_incident_id}
                kind="incident"
                where={{ open: true, workspace_id: values.workspace_id || undefined }}
                label="Or when this incident is resolved"
                description="Whoever can resolve it can then end the pause."
                placeholder="None"
              />
            )}
            <Paper bg="var(--sunken)" p="sm">
              <Facts
                facts={[
                  ["Affects", chosen?.affected_surfaces.join(", ")],
                  [
                    "Blocks new runs of",
                    chosen && chosen.operation_types.length > 0 && <Tags values={chosen.operation_types} />,
                  ],
                  [
                    "Lasts until",
                    endOf(values.expires_at, scope === "workspace" && values.resume_on_incident_id !== null),
                  ],
                  ["Owner", me.name ?? me.email],
                ]}
              />
            </Paper>
          </>
        );
      }}
    </Form>
  );
}

export function NewPause(start: { control?: string; workspace?: string }) {
  return (
    <Loaded query={useGet("/api/v1/platform/controls")}>
      {({ items }) => <PauseForm controls={items} {...start} />}
    </Loaded>
  );
}

interface ResumeProps {
  id: string;
  label: string;
  /** Null for a global pause. */
  workspace: string | null;
  then?: () => unknown;
}

export function ResumeButton({ id, label, workspace, then }: ResumeProps) {
  return (
    <DialogButton label="Resume" title={`Resume ${label}?`} variant="filled">
      <Form
        initial={{}}
        submit={() => remove("/api/v1/platform/control-activations/{id}", { path: { id } })}
        then={then}
        action="Resume now"
        done="Resumed"
      >
        <Notice tone={workspace ? "blue" : "amber"}>
          This ends the pause in{" "}
          {workspace ? <Ref kind="site" id={workspace} /> : "every workspace of every organization"}. What it stops can
          happen again at once, unless another pause covers it.
        </Notice>
      </Form>
    </DialogButton>
  );
}
