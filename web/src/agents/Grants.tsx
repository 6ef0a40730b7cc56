import { place } from "@/api/queries";
import type { Agent } from "@/api/schema";
import { EditForm } from "@/forms/EditForm";
import { ChoicesField, ListField } from "@/forms/fields";
import { type Bound, within } from "@/forms/Form";
import { useGrantableRoles, usePermissionNames } from "@/organization/rights";
import { DialogButton } from "@/ui/dialog";
import { Facts, Panel } from "@/ui/Page";
import { Tags } from "@/ui/Tag";
import { Dim } from "@/ui/text";
import { words } from "@/ui/words";

const grantsOf = ({ permissions }: Agent): Required<Agent["permissions"]> => ({
  granted: [],
  denied: [],
  roles: [],
  ...permissions,
});

function GrantFields({ tools, ...bound }: Bound<ReturnType<typeof grantsOf>> & { tools: string[] }) {
  const field = within(bound);
  const permissions = usePermissionNames();
  const roles = useGrantableRoles().filter(({ value }) => value !== "owner");
  return (
    <>
      <ListField
        {...field.granted}
        label="Granted"
        description="Permissions, or the names of outside actions."
        suggestions={permissions}
      />
      <ChoicesField
        {...field.roles}
        label="Roles"
        description="Each gives what a member in that role has."
        options={roles}
      />
      <ListField
        {...field.denied}
        label="Denied"
        description="These win over all else."
        suggestions={[...tools.map((tool) => `tool.${tool}`), ...permissions]}
      />
    </>
  );
}

export function Grants({ agent, editable }: { agent: Agent; editable: boolean }) {
  const { granted, denied, roles } = grantsOf(agent);
  const edit = editable && (
    <DialogButton label="Change" title="Change its permissions" size="xs">
      <EditForm
        place={place("/api/v1/agents/{id}", { id: agent.id })}
        resource={agent}
        values={(a) => ({ permissions: grantsOf(a) })}
      >
        {(field) => <GrantFields {...field.permissions} tools={Object.keys(agent.tools)} />}
      </EditForm>
    </DialogButton>
  );
  return (
    <Panel title="Permissions" aside={edit}>
      <Facts
        facts={[
          [
            "Granted",
            granted.length + roles.length ? (
              granted.length > 0 && <Tags values={granted} />
            ) : (
              <Dim>Only its own tools</Dim>
            ),
          ],
          ["Roles", roles.length > 0 && <Tags values={roles.map(words)} />],
          ["Denied", denied.length > 0 && <Tags values={denied} />],
        ]}
      />
    </Panel>
  );
}
