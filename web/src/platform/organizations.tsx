import { post } from "@/api/client";
import { place, useResource } from "@/api/queries";
import { NewButton } from "@/forms/buttons";
import { EditButton } from "@/forms/EditForm";
import { OptionalField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { created } from "@/frame/DataTable";
import { search, useStateFilter } from "@/frame/filters";
import { useLifecycle } from "@/frame/machine";
import { ResourceList } from "@/frame/ResourceList";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { InvitationReceipt } from "@/organization/invitations";
import { DialogButton } from "@/ui/dialog";
import { Page } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { State } from "@/ui/Tag";
import { Mono } from "@/ui/text";

export function Organizations() {
  const create = (
    <NewButton label="New organization">
      <Form
        initial={{ name: "", slug: null as string | null, owner_email: null as string | null }}
        submit={(body) => post("/api/v1/platform/organizations", { body })}
        receipt={({ invitation }) => invitation && <InvitationReceipt {...invitation} />}
        action="Create organization"
        done="Organization created"
      >
        {(field) => (
          <>
            <TextField {...field.name} label="Name" required first />
            <OptionalField
              {...field.slug}
              label="Slug"
              description="It cannot be changed later."
              placeholder="Made from the name"
            />
            <OptionalField
              {...field.owner_email}
              label="First owner"
              description="The address to invite. If empty, you become the owner."
            />
          </>
        )}
      </Form>
    </NewButton>
  );
  return (
    <Page title="Organizations" lead="Operators see their names, and nothing inside them." actions={create}>
      <ResourceList
        at="/api/v1/platform/organizations"
        link={(o) => `/platform/organizations/${o.id}`}
        filters={[search, useStateFilter("organization")]}
        columns={[
          { label: "Organization", cell: (o) => o.name },
          { label: "State", cell: (o) => <State state={o.state} /> },
          { label: "Slug", wide: true, cell: (o) => <Mono>{o.slug}</Mono> },
          created,
        ]}
        empty={<Empty title="No organizations" />}
      />
    </Page>
  );
}

export function OrganizationPage() {
  const path = { id: useId() };
  const here = place("/api/v1/platform/organizations/{id}", path);
  const organization = useResource(here);
  return (
    <ResourcePage
      place={here}
      resource={organization}
      write="operator"
      moving={{ place: here, resource: organization, machine: useLifecycle("organization") }}
      parent={{ label: "Organizations", to: "/platform/organizations" }}
      title={organization.name}
      lead={organization.state === "suspended" && "It can be read, but takes no writes or alerts."}
      actions={
        <>
          <EditButton
            title="Rename the organization"
            place={here}
            resource={organization}
            values={({ name }) => ({ name })}
          >
            {(field) => <TextField {...field.name} label="Name" required first />}
          </EditButton>
          <DialogButton label="Invite an owner">
            <Form
              initial={{ email: "" }}
              submit={(body) => post("/api/v1/platform/organizations/{id}/owner-invitations", { path, body })}
              receipt={(invitation) => <InvitationReceipt {...invitation} />}
              action="Invite"
            >
              {(field) => (
                <TextField
                  {...field.email}
                  label="E-mail address"
                  description="For an organization that has no owner yet."
                  required
                  first
                />
              )}
            </Form>
          </DialogButton>
          <DialogButton label="Appoint an owner">
            <Form
              initial={{ email: "" }}
              submit={(body) => post("/api/v1/platform/organizations/{id}/owner", { path, body })}
              action="Make owner"
              done="Owner appointed"
            >
              {(field) => (
                <TextField
                  {...field.email}
                  label="A member's e-mail address"
                  description="For an organization in which no owner can sign in. Its admins are told."
                  required
                  first
                />
              )}
            </Form>
          </DialogButton>
        </>
      }
      facts={[["Slug", <Mono>{organization.slug}</Mono>]]}
    />
  );
}
