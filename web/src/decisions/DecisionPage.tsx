import { Group, Stack, Text, Title } from "@mantine/core";
import { IconCheck, IconDownload, IconMinus, IconPlus } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { download, remove } from "@/api/client";
import type { JsonObject } from "@/api/json";
import { useCan } from "@/api/me";
import { place, useResource } from "@/api/queries";
import type { Decision, Option } from "@/api/schema";
import { LinkedDocuments } from "@/documents/Documents";
import { ActionButton, ConfirmButton } from "@/forms/buttons";
import { EditButton, pick } from "@/forms/EditForm";
import { ChoiceField, JsonField, ListField } from "@/forms/fields";
import type { Bound } from "@/forms/Form";
import { useLifecycle } from "@/frame/machine";
import { inputText, MoveForm, type Moving } from "@/frame/Moves";
import { Ref, Refs, Who } from "@/frame/names";
import { RefsField } from "@/frame/pickers";
import { JsonPanel, ResourcePage, useId } from "@/frame/ResourcePage";
import { DialogButton } from "@/ui/dialog";
import { Panel } from "@/ui/Page";
import { Notice } from "@/ui/states";
import { Tag, Tags } from "@/ui/Tag";
import { Dim, Prose } from "@/ui/text";
import { Time } from "@/ui/Time";
import { completeOption, DecisionFields } from "./DecisionFields";
import "./options.css";

function Points({ points = [], good }: { points?: string[]; good?: boolean }) {
  return (
    <ul aria-label={good ? "Pros" : "Cons"} data-tone={good ? "green" : "red"}>
      {points.map((point, i) => (
        <li key={i}>
          {good ? <IconPlus size={14} /> : <IconMinus size={14} />}
          {point}
        </li>
      ))}
    </ul>
  );
}

function OptionCard({ option, chosen, children }: { option: Option; chosen: boolean; children: ReactNode }) {
  return (
    <section className="panel" aria-label={option.label} data-tone={chosen ? "green" : undefined}>
      <Group justify="space-between" align="flex-start" wrap="nowrap">
        <Title order={2}>{option.label}</Title>
        {chosen && (
          <Tag tone="green">
            <IconCheck size={13} /> Chosen
          </Tag>
        )}
      </Group>
      <Dim>
        <Prose>{option.description}</Prose>
      </Dim>
      <Points points={option.pros} good />
      <Points points={option.cons} />
      <div>{children}</div>
    </section>
  );
}

const editable = (decision: Decision) => ({
  ...pick(decision, "title", "question", "context", "tags", "extra_data"),
  ...pick(decision, "related_decision_ids", "related_hypothesis_ids", "related_evidence_ids"),
  options: decision.options.map(completeOption),
});

function choice(to: string, input: Bound<JsonObject>, { options }: Decision) {
  const offered = options.map(({ id, label }) => ({ value: id, label }));
  return (
    to === "decided" && (
      <ChoiceField {...inputText(input, "selected_option")} label="Option" options={offered} required />
    )
  );
}

export function DecisionPage() {
  const path = { id: useId() };
  const here = place("/api/v1/decisions/{id}", path);
  const decision = useResource(here);
  const { state, options } = decision;
  const moving: Moving<Decision> = {
    place: here,
    resource: decision,
    machine: useLifecycle("decision"),
    input: choice,
  };
  const decidable = useCan()("decisions:write") && state === "active";
  return (
    <ResourcePage
      place={here}
      resource={decision}
      write="decisions:write"
      moving={moving}
      parent={{ label: "Decisions", to: "/decisions" }}
      title={decision.title}
      actions={
        <>
          {(state === "draft" || state === "active") && (
            <EditButton title="Edit decision" width="xl" place={here} resource={decision} values={editable}>
              {(field) => (
                <>
                  <DecisionFields field={field} />
                  <RefsField
                    {...field.related_decision_ids}
                    kind="decision"
                    except={decision.id}
                    label="Related decisions"
                  />
                  <Group grow align="flex-start">
                    <ListField {...field.related_hypothesis_ids} label="Hypotheses" />
                    <ListField {...field.related_evidence_ids} label="Evidence" />
                  </Group>
                  <JsonField {...field.extra_data} label="Extra data" />
                </>
              )}
            </EditButton>
          )}
          {state === "draft" && (
            <ConfirmButton
              label="Delete"
              title="Delete this draft?"
              run={() => remove(here.at, { path })}
              done="Draft deleted"
              leaveTo="/decisions"
            >
              {decision.title} is gone for good. Its audit entries stay.
            </ConfirmButton>
          )}
        </>
      }
      tools={
        <ActionButton
          leftSection={<IconDownload size={16} />}
          run={() => download(`${decision.title}.md`, "/api/v1/decisions/{id}/markdown", { path })}
        >
          Markdown
        </ActionButton>
      }
      facts={[
        ["Project", <Ref kind="project" id={decision.project_id} />],
        ["Asked by", <Who id={decision.created_by} />],
        ["Decided by", decision.decided_by && <Who id={decision.decided_by} />],
        ["Decided", decision.decided_at && <Time at={decision.decided_at} />],
        ["Tags", decision.tags.length > 0 && <Tags values={decision.tags} />],
        [
          "Related",
          decision.related_decision_ids.length > 0 && <Refs kind="decision" ids={decision.related_decision_ids} />,
        ],
        ["Hypotheses", decision.related_hypothesis_ids.join(", ")],
        ["Evidence", decision.related_evidence_ids.join(", ")],
      ]}
      aside={<JsonPanel title="Extra data" value={decision.extra_data} />}
    >
      {decision.warnings.map((warning) => (
        <Notice key={warning} tone="amber">
          {warning}
        </Notice>
      ))}
      <Panel>
        <Stack gap={6}>
          <Text size="lg" fw={560}>
            {decision.question ?? <Dim>No question yet</Dim>}
          </Text>
          {decision.context && <Prose>{decision.context}</Prose>}
        </Stack>
      </Panel>
      {options.length > 0 && (
        <div className="options">
          {options.map((option) => (
            <OptionCard key={option.id} option={option} chosen={option.id === decision.selected_option}>
              {decidable && (
                <DialogButton label="Choose this" title="Decide" fullWidth>
                  <MoveForm moving={moving} to="decided" input={{ selected_option: option.id }} />
                </DialogButton>
              )}
            </OptionCard>
          ))}
        </div>
      )}
      {decision.rationale && (
        <Panel title="Rationale">
          <Prose>{decision.rationale}</Prose>
        </Panel>
      )}
      <LinkedDocuments by="decision_id" id={decision.id} />
    </ResourcePage>
  );
}
