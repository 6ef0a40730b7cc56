import { Group } from "@mantine/core";
import type { UnitMetadata } from "@/api/schema";
import { CountField, OptionalField, TextField } from "@/forms/fields";
import { Rows } from "@/forms/Rows";
import { knownType } from "@/frame/Components";
import type { Fact } from "@/ui/Page";
import { OutsideLink } from "@/ui/text";

const metadata = knownType<Required<UnitMetadata>>({
  type: "metadata",
  label: "Metadata",
  blank: { industry: null, size: null, website: null, founding_date: null },
  facts: (data) => [
    ["Industry", data.industry],
    ["Size", data.size],
    ["Website", data.website && <OutsideLink href={data.website} />],
    ["Founded", data.founding_date],
  ],
  fields: (field) => (
    <>
      <Group grow align="flex-start">
        <OptionalField {...field.industry} label="Industry" first />
        <OptionalField {...field.size} label="Size" placeholder="51-200" />
      </Group>
      <OptionalField {...field.website} label="Website" placeholder="https://" />
      <OptionalField {...field.founding_date} type="date" label="Founding date" />
    </>
  ),
});

/** An amount stays text, so that no digit is lost. */
const money = (amount: string, currency: string) =>
  new Intl.NumberFormat(undefined, { style: "currency", currency, maximumFractionDigits: 4 }).format(
    amount as `${number}`,
  );

const budget = knownType({
  type: "budget",
  label: "Budget",
  blank: {
    fiscal_year: new Date().getFullYear(),
    currency: "",
    total: "",
    allocations: [] as { name: string; amount: string }[],
  },
  facts: ({ fiscal_year, currency, total, allocations }) => [
    [`Total for ${fiscal_year}`, <b>{money(total, currency)}</b>],
    ...allocations.map(({ name, amount }): Fact => [`– ${name}`, money(amount, currency)]),
  ],
  fields: (field) => (
    <>
      <Group grow align="flex-start">
        <CountField {...field.fiscal_year} label="Fiscal year" max={9999} required first />
        <TextField {...field.currency} label="Currency" placeholder="EUR" required />
        <TextField {...field.total} label="Total" inputMode="decimal" required />
      </Group>
      <Rows {...field.allocations} noun="allocation" blank={{ name: "", amount: "" }}>
        {(part) => (
          <Group grow align="flex-start" flex={1}>
            <TextField {...part.name} label="Allocation" required />
            <TextField {...part.amount} label="Amount" inputMode="decimal" required />
          </Group>
        )}
      </Rows>
    </>
  ),
});

export const unitComponents = [metadata, budget];
