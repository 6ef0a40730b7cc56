import type { Query } from "@/api/client";
import { useCan } from "@/api/me";
import { useGet } from "@/api/queries";
import { DataTable } from "@/frame/DataTable";
import { Mono } from "@/ui/text";
import { KeyStatus, LastUse } from "./keys";

/** The working keys of a service or an agent, if there are any and the caller may see them. */
export function BoundKeys(bound: Pick<Query<"/api/v1/api-keys">, "service_id" | "agent_id">) {
  const keys =
    useGet("/api/v1/api-keys", { query: { ...bound, active: true } }, useCan()("api_keys:read")).data?.items ?? [];
  return (
    keys.length > 0 && (
      <DataTable
        rows={keys}
        rowKey={(key) => key.id}
        link={(key) => `/api-keys/${key.id}`}
        columns={[
          { label: "Key", cell: (key) => key.name },
          { label: "Status", cell: (key) => <KeyStatus of={key} /> },
          { label: "Starts with", wide: true, cell: (key) => <Mono>{key.prefix}…</Mono> },
          { label: "Last used", wide: true, cell: (key) => <LastUse of={key} /> },
        ]}
      />
    )
  );
}
