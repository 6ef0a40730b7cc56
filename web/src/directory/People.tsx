import { Button } from "@mantine/core";
import { IconDownload, IconUpload, IconUsers } from "@tabler/icons-react";
import { Link, useNavigate } from "react-router";
import { download, post } from "@/api/client";
import { useCan } from "@/api/me";
import { ActionButton, NewButton } from "@/forms/buttons";
import { Form } from "@/forms/Form";
import { search } from "@/frame/filters";
import { Ref } from "@/frame/names";
import { ResourceList } from "@/frame/ResourceList";
import { personName } from "@/resources/directory";
import { Someone } from "@/ui/Initials";
import { Page } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { State } from "@/ui/Tag";
import { choices } from "@/ui/words";
import { blank, PersonFields, Standing, statuses } from "./person";

export function People() {
  const navigate = useNavigate();
  const writable = useCan()("people:write");
  const actions = (
    <>
      <ActionButton
        leftSection={<IconDownload size={16} />}
        run={() => download("people.csv", "/api/v1/people/export")}
      >
        Export
      </ActionButton>
      {writable && (
        <>
          <Button component={Link} to="/people/import" variant="default" leftSection={<IconUpload size={16} />}>
            Import
          </Button>
          <NewButton label="New person">
            <Form
              initial={blank}
              submit={(body) => post("/api/v1/people", { body })}
              then={({ id }) => navigate(`/people/${id}`)}
              action="Create person"
            >
              {(field) => <PersonFields field={field} />}
            </Form>
          </NewButton>
        </>
      )}
    </>
  );
  return (
    <Page title="People" lead="Everyone in the organization, with or without an account." actions={actions}>
      <ResourceList
        at="/api/v1/people"
        link={(p) => `/people/${p.id}`}
        filters={[
          search,
          { name: "unit_id", label: "Unit", kind: "unit" },
          { name: "location_id", label: "Location", kind: "location" },
          { name: "employment_status", label: "Status", options: statuses },
          { name: "standing", label: "Standing", options: choices(["member", "ghost", "former_member"]), rare: true },
          { name: "manager_id", label: "Manager", kind: "person", rare: true },
          { name: "employee_id", label: "Employee ID", rare: true },
          { name: "external_id", label: "External ID", rare: true },
        ]}
        columns={[
          {
            label: "Person",
            width: "42%",
            cell: (p) => <Someone name={personName(p)} email={p.email} ghost={p.standing !== "member"} />,
          },
          { label: "Status", cell: (p) => <State state={p.employment_status} /> },
          { label: "Standing", wide: true, cell: (p) => <Standing of={p} /> },
          {
            label: "Location",
            wide: true,
            cell: (p) => p.location_id && <Ref kind="location" id={p.location_id} plain />,
          },
        ]}
        empty={<Empty icon={IconUsers} title="Nobody yet" />}
      />
    </Page>
  );
}
