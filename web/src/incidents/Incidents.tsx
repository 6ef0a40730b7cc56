import { Box } from "@mantine/core";
import { IconCircleCheck } from "@tabler/icons-react";
import { useNavigate } from "react-router";
import { post } from "@/api/client";
import { useCan } from "@/api/me";
import type { Incident } from "@/api/schema";
import { NewButton } from "@/forms/buttons";
import { Form } from "@/forms/Form";
import { search, useStateFilter } from "@/frame/filters";
import { Ref } from "@/frame/names";
import { RefField } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { useTabs } from "@/shell/tabs";
import { Page } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { State } from "@/ui/Tag";
import { Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { count, words } from "@/ui/words";
import { IncidentFields, severities, Severity } from "./incident";

export function NewIncident() {
  const navigate = useNavigate();
  const initial = {
    service_id: "",
    title: "",
    severity: "error" as Incident["severity"],
    description: null as string | null,
  };
  return (
    useCan()("incidents:write") && (
      <NewButton label="New incident">
        <Form
          initial={initial}
          submit={(body) => post("/api/v1/incidents", { body })}
          then={({ id }) => navigate(`/incidents/${id}`)}
          action="Open the incident"
        >
          {(field) => (
            <>
              <IncidentFields field={field} />
              <RefField {...field.service_id} kind="service" label="Service" />
            </>
          )}
        </Form>
      </NewButton>
    )
  );
}

export function Incidents() {
  return (
    <Page
      title="Incidents"
      lead="What has gone wrong, and who is on it."
      tabs={useTabs("/incidents")}
      actions={<NewIncident />}
    >
      <ResourceList
        at="/api/v1/incidents"
        link={(i) => `/incidents/${i.id}`}
        filters={[
          search,
          {
            name: "open",
            label: "Status",
            options: [
              { value: "true", label: "Open" },
              { value: "false", label: "Resolved" },
            ],
          },
          { name: "severity", label: "Severity", options: severities },
          { name: "service_id", label: "Service", kind: "service" },
          { name: "assignee_id", label: "Assignee", kind: "assignee", rare: true },
          { ...useStateFilter("incident"), rare: true },
          { name: "since", label: "From", time: true, rare: true },
          { name: "until", label: "Until", time: true, rare: true },
        ]}
        columns={[
          {
            label: "Incident",
            cell: (i) => (
              <>
                {i.title}
                <Sub>
                  <Box component="span" hiddenFrom="sm">
                    {words(i.severity)} ·{" "}
                  </Box>
                  <Ref kind="service" id={i.service_id} plain />
                  {i.alert_count > 1 && ` · ${count(i.alert_count, "alert")}`}
                </Sub>
              </>
            ),
          },
          { label: "State", cell: (i) => <State state={i.state} /> },
          { label: "Severity", wide: true, cell: (i) => <Severity of={i} /> },
          { label: "Assignee", wide: true, cell: (i) => i.assignee_id && <Ref kind="assignee" id={i.assignee_id} /> },
          { label: "Triggered", wide: true, cell: (i) => <Time at={i.triggered_at} /> },
        ]}
        empty={
          <Empty icon={IconCircleCheck} title="No incidents yet">
            Make an ingestion key on a service's page, and its alerts open incidents here.
          </Empty>
        }
      />
    </Page>
  );
}
