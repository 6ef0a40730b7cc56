import { Group } from "@mantine/core";
import type { JsonObject } from "@/api/json";
import type { Contact, EmploymentFields, ExternalIDs, Identity } from "@/api/schema";
import { ChoiceField, JsonField, ListField, OptionalField, TextField } from "@/forms/fields";
import { knownType } from "@/frame/Components";
import { Ref, Refs } from "@/frame/names";
import { OptionalRefField, RefsField } from "@/frame/pickers";
import type { Fact } from "@/ui/Page";
import { State, Tags } from "@/ui/Tag";
import { Dim, Mono } from "@/ui/text";
import { choices } from "@/ui/words";

const secrecy = "Stored encrypted. If you may not see it, a blank keeps it.";

const identity = knownType<Required<Identity>>({
  type: "identity",
  label: "Identity",
  sensitive: "people:read_sensitive",
  blank: { legal_name: "", preferred_name: null, date_of_birth: null, government_id: null },
  facts: (data, withheld) => [
    ["Legal name", data.legal_name],
    ["Preferred name", data.preferred_name],
    ["Date of birth", withheld.includes("date_of_birth") ? <Dim>Hidden</Dim> : data.date_of_birth],
    ["Government ID", withheld.includes("government_id") ? <Dim>Hidden</Dim> : data.government_id],
  ],
  fields: (field) => (
    <>
      <TextField {...field.legal_name} label="Legal name" required first />
      <OptionalField {...field.preferred_name} label="Preferred name" />
      <OptionalField {...field.date_of_birth} type="date" label="Date of birth" description={secrecy} />
      <OptionalField {...field.government_id} label="Government ID" description={secrecy} />
    </>
  ),
});

const employment = knownType<Required<EmploymentFields>>({
  type: "employment",
  label: "Employment",
  body: (values) => Object.fromEntries(Object.entries(values).filter(([, value]) => value !== "" && value !== null)),
  blank: {
    unit_id: null,
    employee_id: "",
    title: "",
    department: null,
    manager_id: null,
    status: "active",
    start_date: "",
    end_date: null,
  },
  facts: (data) => [
    ["Title", data.title],
    ["Unit", data.unit_id && <Ref kind="unit" id={data.unit_id} />],
    ["Department", data.department],
    ["Manager", data.manager_id && <Ref kind="person" id={data.manager_id} />],
    ["Employee ID", data.employee_id],
    ["Status", <State state={data.status} />],
    ["Start", data.start_date],
    ["End", data.end_date],
  ],
  fields: (field) => (
    <>
      <Group grow align="flex-start">
        <TextField {...field.title} label="Title" first />
        <TextField {...field.employee_id} label="Employee ID" />
      </Group>
      <Group grow align="flex-start">
        <OptionalRefField {...field.unit_id} kind="unit" label="Unit" />
        <OptionalField {...field.department} label="Department" />
      </Group>
      <Group grow align="flex-start">
        <OptionalRefField {...field.manager_id} kind="person" label="Manager" />
        <ChoiceField
          {...field.status}
          label="Status"
          options={choices(["active", "on_leave", "contractor", "inactive", "terminated"] as const)}
        />
      </Group>
      <Group grow align="flex-start">
        <TextField {...field.start_date} type="date" label="Start date" />
        <OptionalField {...field.end_date} type="date" label="End date" />
      </Group>
    </>
  ),
});

const contact = knownType<Required<Contact>>({
  type: "contact",
  label: "Contact",
  blank: { emails: [], phones: [], addresses: [] },
  facts: ({ emails, phones, addresses }) => [
    ["E-mail", emails.length > 0 && <Tags values={emails} />],
    ["Phones", phones.length > 0 && <Tags values={phones} />],
    ["Addresses", addresses.length > 0 && <Refs kind="location" ids={addresses} />],
  ],
  fields: (field) => (
    <>
      <ListField {...field.emails} label="E-mail addresses" first />
      <ListField {...field.phones} label="Phones" />
      <RefsField {...field.addresses} kind="location" label="Addresses" />
    </>
  ),
});

const listed = (kind: string, ids: JsonObject) =>
  Object.entries(ids).map(([name, id]): Fact => [`${name} (${kind})`, <Mono>{String(id)}</Mono>]);

const externalIds = knownType<
  Required<Pick<ExternalIDs, "ldap_dn" | "ad_sid">> & Record<"oauth_subjects" | "custom", JsonObject>
>({
  type: "external_ids",
  label: "External IDs",
  blank: { ldap_dn: null, ad_sid: null, oauth_subjects: {}, custom: {} },
  facts: (data) => [
    ["LDAP DN", data.ldap_dn && <Mono>{data.ldap_dn}</Mono>],
    ["Active Directory", data.ad_sid && <Mono>{data.ad_sid}</Mono>],
    ...listed("OAuth", data.oauth_subjects),
    ...listed("custom", data.custom),
  ],
  fields: (field) => (
    <>
      <OptionalField {...field.ldap_dn} label="LDAP DN" placeholder="uid=ana,ou=people,dc=example,dc=com" first />
      <OptionalField {...field.ad_sid} label="Active Directory SID" placeholder="S-1-5-21-…" />
      <JsonField {...field.oauth_subjects} label="OAuth subjects" placeholder={`{"provider": "subject"}`} />
      <JsonField {...field.custom} label="Other systems" placeholder={`{"payroll": "P-2041"}`} />
    </>
  ),
});

export const personComponents = [identity, employment, contact, externalIds];
