import { Checkbox, Text } from "@mantine/core";
import { useCan, useMe } from "@/api/me";
import { type Place, place, useResource } from "@/api/queries";
import type { Organization } from "@/api/schema";
import { EditButton, EditForm } from "@/forms/EditForm";
import { CountField, TextField } from "@/forms/fields";
import { ResourcePage } from "@/frame/ResourcePage";
import type { Area } from "@/resources/resource";
import { DialogButton } from "@/ui/dialog";
import { Panel } from "@/ui/Page";
import { State } from "@/ui/Tag";
import { Code, Mono } from "@/ui/text";
import { count } from "@/ui/words";

const areas: Record<Area, { label: string; description: string }> = {
  clients: { label: "Clients", description: "Clients, their brands, and who holds which role for them." },
  directory: { label: "Directory", description: "People, units and locations." },
  documents: { label: "Documents", description: "Files with their revisions." },
  runs: { label: "Runs", description: "Operation runs and restore runs." },
};
const areaNames = Object.keys(areas) as Area[];

function Areas({ place, organization }: { place: Place<"/api/v1/organizations/{id}">; organization: Organization }) {
  const hidden = organization.hidden_areas.map((area) => areas[area].label);
  const change = useCan()("organizations:write") && (
    <DialogButton label="Change" title="Areas in use" size="xs">
      <EditForm place={place} resource={organization} values={({ hidden_areas }) => ({ hidden_areas })}>
        {({ hidden_areas: { value, onChange } }) =>
          areaNames.map((area) => (
            <Checkbox
              key={area}
              {...areas[area]}
              checked={!value.includes(area)}
              onChange={({ target }) =>
                onChange(areaNames.filter((other) => (other === area ? !target.checked : value.includes(other))))
              }
            />
          ))
        }
      </EditForm>
    </DialogButton>
  );
  return (
    <Panel title="Areas" aside={change}>
      <Text size="sm">
        {hidden.length > 0 ? `Hidden from the navigation: ${hidden.join(", ")}.` : "The navigation has every area."}{" "}
        Hiding one deletes nothing and takes no rights away, and links to it go on working.
      </Text>
    </Panel>
  );
}

export function Settings() {
  const here = place("/api/v1/organizations/{id}", { id: useMe().organization_id ?? "" });
  const organization = useResource(here);
  return (
    <ResourcePage
      place={here}
      resource={organization}
      write="organizations:write"
      title={organization.name}
      lead="The organization's settings."
      badges={<State state={organization.state} />}
      actions={
        <EditButton
          title="Edit the settings"
          place={here}
          resource={organization}
          values={({ name, minimum_policy_approvals }) => ({ name, minimum_policy_approvals })}
        >
          {(field) => (
            <>
              <TextField {...field.name} label="Name" required first />
              <CountField
                {...field.minimum_policy_approvals}
                label="Approvals for a policy"
                description="A policy needs at least this many before it holds, whatever it says itself."
                max={100}
              />
            </>
          )}
        </EditButton>
      }
      facts={[
        ["Slug", <Mono>{organization.slug}</Mono>],
        [
          "A policy needs",
          organization.minimum_policy_approvals
            ? `At least ${count(organization.minimum_policy_approvals, "approval")}`
            : "Only the approvals that it names",
        ],
      ]}
    >
      <Areas place={here} organization={organization} />
      <Panel
        title="Call the API"
        aside={
          <a className="link" href="/docs">
            Reference
          </a>
        }
      >
        <Code label="Example request">{`curl -H "Authorization: Bearer $API_KEY" ${location.origin}/api/v1/projects`}</Code>
      </Panel>
    </ResourcePage>
  );
}
