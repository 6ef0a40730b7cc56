// What the lists of incidents, and an incident's page, share.
import { Box, Group } from "@mantine/core";
import { Link } from "react-router";
import { useCan } from "@/api/me";
import { place } from "@/api/queries";
import type { Incident } from "@/api/schema";
import { usePauses } from "@/controls/paused";
import { ChoiceField, OptionalField, TextField } from "@/forms/fields";
import type { Fields } from "@/forms/Form";
import { useLifecycle } from "@/frame/machine";
import { Moves, type Moving } from "@/frame/Moves";
import { Ref } from "@/frame/names";
import { Notice } from "@/ui/states";
import { State, Tag, type Tone } from "@/ui/Tag";
import { Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { choices, words } from "@/ui/words";

const severityTones: Record<Incident["severity"], Tone> = {
  critical: "red",
  error: "amber",
  warning: "blue",
  info: "gray",
};

export const severities = choices<Incident["severity"]>(["critical", "error", "warning", "info"]);

/** The worst first, and among equals those that nobody has taken on. */
export function byUrgency(a: Incident, b: Incident) {
  const rank = ({ severity }: Incident) => severities.findIndex(({ value }) => value === severity);
  return rank(a) - rank(b) || Number(b.state === "triggered") - Number(a.state === "triggered");
}

export const Severity = ({ of }: { of: Incident }) => (
  <Tag tone={of.resolved_at ? "gray" : severityTones[of.severity]}>{words(of.severity)}</Tag>
);

function EndedPauses({ incident }: { incident: string }) {
  const ending = usePauses().data?.items.filter((pause) => pause.resume_on_incident_id === incident) ?? [];
  return ending.map(({ key, label }) => (
    <Notice key={key} tone="amber">
      This also ends the pause of {label}, which waits for this incident.
    </Notice>
  ));
}

/** Acknowledging takes one tap, since it is what someone who has just been woken wants. */
export function useMoving(incident: Incident): Moving {
  return {
    place: place("/api/v1/incidents/{id}", { id: incident.id }),
    resource: incident,
    machine: useLifecycle("incident"),
    immediate: ["acknowledged"],
    // Every repeat of its alert raises its version.
    volatile: true,
    input: (to) => to === "resolved" && <EndedPauses incident={incident.id} />,
  };
}

export function Acknowledge({ incident }: { incident: Incident }) {
  const moving = useMoving(incident);
  const allowed_transitions = incident.allowed_transitions.filter((to) => to === "acknowledged");
  return (
    useCan()("incidents:write") && (
      <Moves {...moving} resource={{ state: incident.state, allowed_transitions }} size="xs" />
    )
  );
}

export function IncidentRows({ incidents }: { incidents: Incident[] }) {
  return (
    <ul className="rows">
      {incidents.map((incident) => (
        <Group component="li" key={incident.id} gap="6px 10px">
          <Box flex="1 1 240px" miw={0}>
            <Link className="row-link" to={`/incidents/${incident.id}`}>
              {incident.title}
            </Link>
            <Sub>
              <Ref kind="service" id={incident.service_id} plain /> · <Time at={incident.triggered_at} /> ·{" "}
              {incident.assignee_id ? <Ref kind="assignee" id={incident.assignee_id} /> : "Unassigned"}
            </Sub>
          </Box>
          <Severity of={incident} />
          <State state={incident.state} />
          <Acknowledge incident={incident} />
        </Group>
      ))}
    </ul>
  );
}

export function IncidentFields({ field }: { field: Fields<Pick<Incident, "title" | "severity" | "description">> }) {
  return (
    <>
      <TextField {...field.title} label="Title" required first />
      <ChoiceField {...field.severity} label="Severity" options={severities} />
      <OptionalField {...field.description} label="Description" lines={3} />
    </>
  );
}
