import { IconPlayerPlay } from "@tabler/icons-react";
import { useNavigate } from "react-router";
import { post } from "@/api/client";
import type { JsonObject } from "@/api/json";
import { useCan, useMe } from "@/api/me";
import type { Workflow } from "@/api/schema";
import { JsonField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { inputText } from "@/frame/Moves";
import { OptionalRefField, RefField } from "@/frame/pickers";
import { type KindName, kinds } from "@/resources/kinds";
import { DialogButton } from "@/ui/dialog";
import { words } from "@/ui/words";
import { runLink } from "./workflow";

const targets: KindName[] = ["project", "decision", "document", "incident", "service", "policy", "agent"];

/** What a field of the input names, as far as the steps tell, so that it can be chosen by name. */
function kindOfField({ steps }: Workflow, field: string): KindName | undefined {
  const reference = `\${input.${field}}`;
  if (steps.some(({ assignee }) => assignee === reference)) return "caller";
  return targets.find((kind) => steps.some(({ target }) => target === kinds[kind].link?.(reference)));
}

export function StartRun({ of }: { of: Workflow }) {
  const can = useCan();
  const navigate = useNavigate();
  const nested = of.input_fields.filter((field) => field.includes("."));
  const plain = of.input_fields.filter(
    (field) => !field.includes(".") && !nested.some((inner) => inner.startsWith(`${field}.`)),
  );
  const nothing: JsonObject = {};
  const initial = { input: nothing, more: nothing, project_id: useMe().active_project_id };
  return (
    <DialogButton
      label="Start a run"
      title={`Run ${of.key}`}
      variant="filled"
      leftSection={<IconPlayerPlay size={16} />}
    >
      <Form
        initial={initial}
        submit={({ input, more, project_id }) =>
          post("/api/v1/workflow-runs", { body: { workflow: of.key, project_id, input: { ...input, ...more } } })
        }
        then={(run) => navigate(runLink(run))}
        action="Start"
      >
        {(field) => (
          <>
            {plain.map((name) => {
              const kind = kindOfField(of, name);
              const props = { ...inputText(field.input, name), label: words(name) };
              return kind && can(kinds[kind].need) ? (
                <RefField key={name} {...props} kind={kind} open={false} />
              ) : (
                <TextField key={name} {...props} required={!(name in field.more.value)} />
              );
            })}
            <JsonField
              {...field.more}
              label="More input"
              description={nested.length ? `It needs ${nested.join(", ")}.` : "For values that are not text."}
            />
            <OptionalRefField
              {...field.project_id}
              kind="project"
              label="Project"
              placeholder="None"
              description="Only those who see the project then see the run and its approvals."
            />
          </>
        )}
      </Form>
    </DialogButton>
  );
}
