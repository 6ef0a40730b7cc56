import { Group } from "@mantine/core";
import { patch, post, remove } from "@/api/client";
import { useCan } from "@/api/me";
import type { Brand, Client } from "@/api/schema";
import { ConfirmButton, NewButton } from "@/forms/buttons";
import { changes } from "@/forms/EditForm";
import { ListField, OptionalField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { DataTable } from "@/frame/DataTable";
import { DialogButton } from "@/ui/dialog";
import { Panel } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { Tags } from "@/ui/Tag";

type BrandValues = Omit<Brand, "id" | "clientId">;

const blank: BrandValues = {
  name: "",
  productKeywords: [],
  amazonMarketplaces: [],
  clickupSpaceId: null,
  clickupListId: null,
};

function BrandForm({ initial, submit }: { initial: BrandValues; submit: (values: BrandValues) => Promise<unknown> }) {
  return (
    <Form initial={initial} submit={submit} action="Save brand">
      {(field) => (
        <>
          <TextField {...field.name} label="Name" required first />
          <ListField {...field.productKeywords} label="Product keywords" />
          <ListField {...field.amazonMarketplaces} label="Amazon marketplaces" description="Codes such as US and UK." />
          <Group grow align="flex-start">
            <OptionalField {...field.clickupSpaceId} label="ClickUp space ID" />
            <OptionalField {...field.clickupListId} label="ClickUp list ID" />
          </Group>
        </>
      )}
    </Form>
  );
}

function BrandActions({ brand }: { brand: Brand }) {
  const path = { id: brand.id };
  return (
    <Group gap={6} wrap="nowrap">
      <DialogButton label="Edit" title={`Edit ${brand.name}`} size="compact-xs">
        <BrandForm
          initial={brand}
          submit={(values) =>
            patch("/api/command-center/brands/{id}", { path, body: changes<BrandValues>(brand, values) })
          }
        />
      </DialogButton>
      <ConfirmButton
        label="Delete"
        title="Delete this brand?"
        size="compact-xs"
        run={() => remove("/api/command-center/brands/{id}", { path })}
        done="Brand deleted"
      >
        {brand.name} is deleted together with its assignments.
      </ConfirmButton>
    </Group>
  );
}

export function Brands({ client }: { client: Client }) {
  const writable = useCan()("assignments:write");
  const create = writable && (
    <NewButton label="New brand" size="xs" variant="default">
      <BrandForm
        initial={blank}
        submit={(body) => post("/api/command-center/clients/{id}/brands", { path: { id: client.id }, body })}
      />
    </NewButton>
  );
  return (
    <Panel title="Brands" aside={create} flush>
      {client.brands.length ? (
        <DataTable
          rows={client.brands}
          rowKey={(brand) => brand.id}
          columns={[
            { label: "Brand", cell: (brand) => brand.name },
            { label: "Marketplaces", cell: (brand) => <Tags values={brand.amazonMarketplaces} /> },
            { label: "Keywords", wide: true, cell: (brand) => brand.productKeywords.join(", ") || null },
            ...(writable
              ? [{ label: "Change", width: 130, cell: (brand: Brand) => <BrandActions brand={brand} /> }]
              : []),
          ]}
        />
      ) : (
        <Empty title="No brands yet">
          A brand gets a column in the org chart, and its holders win over the client's.
        </Empty>
      )}
    </Panel>
  );
}
