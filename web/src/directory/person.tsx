// What the list of people and a person's page share.
import { Group } from "@mantine/core";
import type { Person } from "@/api/schema";
import { ChoiceField, ListField, OptionalField, TextField } from "@/forms/fields";
import type { Fields } from "@/forms/Form";
import { OptionalRefField } from "@/frame/pickers";
import { Tag } from "@/ui/Tag";
import { choices, words } from "@/ui/words";

type Values = Omit<
  Person,
  "id" | "version" | "created_at" | "updated_at" | "standing" | "proposed_admin" | "avatar_url"
>;

export const statuses = choices<Person["employment_status"]>(["active", "contractor", "inactive"]);
export const blank: Values = {
  email: "",
  full_name: null,
  display_name: null,
  employment_status: "active",
  location_id: null,
  allowed_tools: [],
  clickup_user_id: null,
  slack_user_id: null,
};
export const valuesOf = (person: Person) =>
  Object.fromEntries(Object.keys(blank).map((key) => [key, person[key as keyof Values]])) as Values;

export function PersonFields({ field, account }: { field: Fields<Values>; account?: boolean }) {
  return (
    <>
      <Group grow align="flex-start">
        <OptionalField {...field.full_name} label="Full name" first />
        <OptionalField {...field.display_name} label="Display name" />
      </Group>
      <TextField {...field.email} label="E-mail address" required disabled={account} />
      <Group grow align="flex-start">
        <ChoiceField {...field.employment_status} label="Status" options={statuses} />
        <OptionalRefField {...field.location_id} kind="location" label="Location" />
      </Group>
      <ListField {...field.allowed_tools} label="Allowed tools" />
      <Group grow align="flex-start">
        <OptionalField {...field.clickup_user_id} label="ClickUp user ID" />
        <OptionalField {...field.slack_user_id} label="Slack user ID" />
      </Group>
    </>
  );
}

export const Standing = ({ of }: { of: Person }) =>
  of.standing === "member" ? "Member" : <Tag>{words(of.standing)}</Tag>;
