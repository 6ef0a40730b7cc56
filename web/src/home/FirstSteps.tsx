// What leads a new organization to its first governed move and its first alert. Each step is done if its data is there.
import { Box, Button, CloseButton, Group, Text } from "@mantine/core";
import { useLocalStorage } from "@mantine/hooks";
import { IconCircle, IconCircleCheckFilled } from "@tabler/icons-react";
import { Link } from "react-router";
import { type Need, useCan, useMe } from "@/api/me";
import { useGet } from "@/api/queries";
import { entityLink } from "@/resources/govern";
import { useGuided } from "@/shell/guide";
import { More, Panel } from "@/ui/Page";

interface Step {
  title: string;
  hint: string;
  done: boolean;
  /** Where to do it, once the step before it is done. */
  to: string | undefined;
}

const needs: Need[] = [
  "state_machines:write",
  "entity_states:write",
  "services:write",
  "api_keys:write",
  "state_machines:read",
  "entity_states:read",
  "services:read",
  "incidents:read",
  "audit:read",
];

/** Nothing if the user has hidden them, or could not take them. */
export function useFirstSteps() {
  const me = useMe();
  const [hidden, setHidden] = useLocalStorage({
    key: `cc.first-steps-hidden.${me.organization_id ?? ""}`,
    defaultValue: false,
    getInitialValueInEffect: false,
  });
  const wanted = needs.every(useCan()) && !hidden;
  const query = { limit: 1 };
  const machines = useGet("/api/v1/state-machines", { query }, wanted).data?.items;
  const entities = useGet("/api/v1/entity-states", { query }, wanted).data?.items;
  const moved = { ...query, entity_type: "entity_state", event_type: "transition_success" } as const;
  const moves = useGet("/api/v1/audit", { query: moved }, wanted).data?.items;
  const services = useGet("/api/v1/services", { query }, wanted).data?.items;
  const incidents = useGet("/api/v1/incidents", { query }, wanted).data?.items;
  if (!wanted || !machines || !entities || !moves || !services || !incidents) return undefined;

  const steps: Step[] = [
    {
      title: "Define a state machine",
      hint: "It lists the moves that something of yours may make. The editor opens with an example for deployments.",
      done: machines.length > 0,
      to: "/new-state-machine?example",
    },
    {
      title: "Register an entity",
      hint: "One deployment, say. Choose Register entity, and give it that machine.",
      done: entities.length > 0,
      to: machines[0] && `/entity-states?state_machine=${encodeURIComponent(machines[0].key)}`,
    },
    {
      title: "Move it",
      hint: "The gate checks the move, and commits it with its audit entry.",
      done: moves.length > 0,
      to: entities[0] && entityLink(entities[0]),
    },
    {
      title: "Add a service",
      hint: "Something of yours that can have incidents.",
      done: services.length > 0,
      to: "/services",
    },
    {
      title: "Send it an alert",
      hint: "Make an ingestion key on the service's page, and send a test alert with it.",
      done: incidents.length > 0,
      to: services[0] && `/services/${services[0].id}`,
    },
  ];
  return { steps, finished: moves.length > 0 && incidents.length > 0, hide: () => setHidden(true) };
}

const afterwards = (
  <>
    Then <More to="/invitations">invite your team</More>, and{" "}
    <More to="/settings">hide the areas that you do not use</More>.
  </>
);

export function FirstSteps({ steps, hide }: { steps: Step[]; hide: () => void }) {
  const [, setGuided] = useGuided();
  const hideButton = (
    <Button variant="subtle" size="compact-sm" onClick={hide}>
      Hide
    </Button>
  );
  return (
    <Panel title="First steps" aside={hideButton} flush>
      <ol className="rows">
        {steps.map(({ title, hint, done, to }) => (
          <Group component="li" key={title} wrap="nowrap" gap="sm">
            <Box display="flex" c={done ? "var(--green)" : "dimmed"} role="img" aria-label={done ? "Done" : "To do"}>
              {done ? <IconCircleCheckFilled size={20} /> : <IconCircle size={20} />}
            </Box>
            <Box miw={0}>
              {to && !done ? (
                <Link className="row-link" style={{ color: "var(--blue)" }} to={to} onClick={() => setGuided(true)}>
                  {title} →
                </Link>
              ) : (
                <Text c="dimmed" fw={550}>
                  {title}
                </Text>
              )}
              {!done && (
                <Text size="sm" c="dimmed">
                  {hint}
                </Text>
              )}
            </Box>
          </Group>
        ))}
        <Text component="li" size="sm" c="dimmed">
          {afterwards}
        </Text>
      </ol>
    </Panel>
  );
}

/** On the other pages, says what comes next to someone who has begun the steps. */
export function NextStep() {
  const [, setGuided] = useGuided();
  const first = useFirstSteps();
  const next = first?.steps.find(({ done }) => !done);
  if (!first) return null;
  return (
    <div className="banner" data-tone={first.finished ? "green" : "blue"} role="region" aria-label="Next step">
      <Box flex={1}>
        {next && !first.finished ? (
          <>
            Next: <More to={next.to ?? "/"}>{next.title}</More>. {next.hint}
          </>
        ) : (
          <>
            The first steps are done, and the alert has <More to="/incidents">opened an incident</More>. {afterwards}
          </>
        )}
      </Box>
      <CloseButton size="sm" aria-label="Stop showing the next step" onClick={() => setGuided(false)} />
    </div>
  );
}
