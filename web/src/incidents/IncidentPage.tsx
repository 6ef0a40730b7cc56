import { get, patch } from "@/api/client";
import { useMe } from "@/api/me";
import { place, useResource } from "@/api/queries";
import { LinkedDocuments } from "@/documents/Documents";
import { ActionButton } from "@/forms/buttons";
import { EditButton } from "@/forms/EditForm";
import { Ref } from "@/frame/names";
import { OptionalRefField } from "@/frame/pickers";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { Panel } from "@/ui/Page";
import { Mono, Prose } from "@/ui/text";
import { Time } from "@/ui/Time";
import { duration } from "@/ui/words";
import { Alerts } from "./Alerts";
import { IncidentFields, Severity, useMoving } from "./incident";
import { Timeline } from "./Timeline";

export function IncidentPage() {
  const me = useMe();
  const path = { id: useId() };
  const here = place("/api/v1/incidents/{id}", path);
  const incident = useResource(here);
  const assignee = incident.assignee_id ? <Ref kind="assignee" id={incident.assignee_id} /> : "Unassigned";
  const after = (time: string | null) =>
    time && `After ${duration((Date.parse(time) - Date.parse(incident.triggered_at)) / 1000)}`;

  // Its version rises with every repeat of its alert, so what must be as it was seen is the assignee alone.
  async function take() {
    const { assignee_id } = await get(here.at, { path });
    if (assignee_id !== incident.assignee_id) throw new Error("Its assignee has just changed. Look again first.");
    return patch(here.at, { path, body: { assignee_id: me.id } });
  }

  return (
    <ResourcePage
      place={here}
      resource={incident}
      write="incidents:write"
      moving={useMoving(incident)}
      parent={{ label: "Incidents", to: "/incidents" }}
      title={incident.title}
      badges={<Severity of={incident} />}
      lead={
        <>
          <Ref kind="service" id={incident.service_id} /> · <Time at={incident.triggered_at} /> · {assignee}
        </>
      }
      actions={
        <>
          {!incident.resolved_at && incident.assignee_id !== me.id && (
            <ActionButton run={take}>Assign to me</ActionButton>
          )}
          <EditButton
            title="Edit incident"
            place={here}
            resource={incident}
            values={({ title, severity, description, assignee_id }) => ({ title, severity, description, assignee_id })}
          >
            {(field) => (
              <>
                <IncidentFields field={field} />
                <OptionalRefField
                  {...field.assignee_id}
                  kind="assignee"
                  able={{ permissions: "incidents:read,incidents:write", workspace_id: incident.workspace_id }}
                  label="Assignee"
                  placeholder="Nobody"
                />
              </>
            )}
          </EditButton>
        </>
      }
      facts={[
        ["Assignee", assignee],
        ["Triggered", <Time at={incident.triggered_at} exact />],
        ["Acknowledged", after(incident.acknowledged_at)],
        ["Resolved", after(incident.resolved_at)],
        ["Alerts", incident.alert_count > 0 && incident.alert_count.toLocaleString()],
        ["Dedup key", incident.dedup_key && <Mono>{incident.dedup_key}</Mono>],
      ]}
    >
      {incident.description && (
        <Panel>
          <Prose>{incident.description}</Prose>
        </Panel>
      )}
      <Alerts incident={incident} />
      <Timeline incident={incident} />
      <LinkedDocuments by="incident_id" id={incident.id} />
    </ResourcePage>
  );
}
