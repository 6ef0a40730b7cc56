import { Stack } from "@mantine/core";
import { useNavigate } from "react-router";
import { get, put } from "@/api/client";
import type { JsonObject } from "@/api/json";
import { place, useEdited } from "@/api/queries";
import type { Workflow, WorkflowDefinition } from "@/api/schema";
import { JsonField, OptionalField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { takenAt, useSeen } from "@/forms/seen";
import { useId } from "@/frame/ResourcePage";
import { workflowLink } from "@/resources/operate";
import { Columns, Facts, Page, Panel } from "@/ui/Page";
import { Mono } from "@/ui/text";
import { type Node, StepGraph } from "./StepGraph";

const example: WorkflowDefinition["steps"] = [
  { id: "approve", type: "approval", title: "Start the project" },
  {
    id: "activate",
    after: ["approve"],
    type: "transition",
    target: "/projects/${input.project}",
    to: "active",
    compensate: { to: "paused" },
  },
  { id: "kick-off", after: ["activate"], type: "task", title: "Hold the kick-off meeting", due_seconds: 604800 },
];

const fieldsByType = {
  transition: "target, to, from, input, rationale",
  approval: "approval",
  task: "assignee or slot, description, due_seconds or due_at",
  wait: "seconds or until",
  workflow: "workflow, input",
  "Any type": "id, after, title, timeout_seconds, retries, retry_delay_seconds, compensate",
};

const textOr = (value: unknown) => (typeof value === "string" ? value : "?");
const listOr = (value: unknown): unknown[] => (Array.isArray(value) ? value.slice(0, 100) : []);

/** What can be drawn of a definition that is still being typed. */
function sketch({ steps }: JsonObject): Node[] {
  return listOr(steps).map((step) => {
    const { id, type, after } = (step ?? {}) as JsonObject;
    return { id: textOr(id), type: textOr(type), after: listOr(after).map(textOr) };
  });
}

function Editor({ of }: { of?: Workflow }) {
  const navigate = useNavigate();
  const at = "/api/v1/workflows/{key}";
  const overSeen = useSeen(of, { read: () => get(at, { path: { key: of?.key ?? "" } }) });
  const source: JsonObject = { steps: of?.steps ?? example };

  function save({ key, description, definition }: { key: string; description: string | null; definition: JsonObject }) {
    const body = { description, ...definition } as WorkflowDefinition;
    const send = (version: number) => put(at, { path: { key: key.trim() }, body, version });
    return of ? overSeen(send) : send(0).catch(takenAt("key", "is taken by another workflow"));
  }

  return (
    <Page
      title={of ? `Edit ${of.key}` : "New workflow"}
      lead="A changed definition is a new version. Runs stay on the one that they started with."
      parent={of ? { label: of.key, to: workflowLink(of.key) } : { label: "Workflows", to: "/workflows" }}
    >
      <Form
        initial={{ key: of?.key ?? "", description: of?.description ?? null, definition: source }}
        submit={save}
        then={({ key }) => navigate(workflowLink(key))}
        action="Save"
        done="Saved"
        inline
        editor
      >
        {(field, { definition }) => (
          <Columns aside="44%">
            <Panel title="Definition">
              <Stack gap="sm">
                {!of && <TextField {...field.key} label="Key" required />}
                <OptionalField {...field.description} label="Description" />
                <JsonField
                  {...field.definition}
                  label="Steps"
                  description="${input.name} stands for a field of a run's input."
                />
              </Stack>
            </Panel>
            <Stack>
              <Panel title="Order">
                <StepGraph steps={sketch(definition)} />
              </Panel>
              <Panel title="Fields, by type">
                <Facts facts={Object.entries(fieldsByType).map(([type, fields]) => [type, <Mono>{fields}</Mono>])} />
              </Panel>
            </Stack>
          </Columns>
        )}
      </Form>
    </Page>
  );
}

export const NewWorkflow = () => <Editor />;

export function EditWorkflow() {
  return <Editor of={useEdited(place("/api/v1/workflows/{key}", { key: useId() }))} />;
}
