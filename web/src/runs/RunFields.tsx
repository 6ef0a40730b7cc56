import { Autocomplete } from "@mantine/core";
import type { ReactNode } from "react";
import type { OperationRun } from "@/api/schema";
import { JsonField, useInput } from "@/forms/fields";
import type { Fields } from "@/forms/Form";

/** `types` are those that the catalog knows. A run may have any other. */
export function RunFields({
  field,
  types,
  children,
}: {
  field: Fields<Pick<OperationRun, "type" | "context">>;
  types: string[];
  children?: ReactNode;
}) {
  // A restore's run is made together with the restore.
  const suggested = [...new Set(types)].filter((type) => type !== "restore.execute");
  return (
    <>
      <Autocomplete {...useInput({ ...field.type, first: true })} label="Type" data={suggested} required />
      {children}
      <JsonField {...field.context} label="Context" description="For the service that does the work." />
    </>
  );
}
