// The pages for where there is nothing to show.
import { IconLock, IconMapOff } from "@tabler/icons-react";
import { type ReactNode, useEffect } from "react";
import { useRouteError } from "react-router";
import { type Need, useCan } from "@/api/me";
import { hasCode } from "@/api/problem";
import { queryClient } from "@/api/queries";
import { More, Page, Panel } from "@/ui/Page";
import { Empty, Failure } from "@/ui/states";

export function NotFound() {
  return (
    <Page title="Not found">
      <Panel>
        <Empty icon={IconMapOff} title="There is nothing at this address" action={<More to="/">Go home</More>}>
          It may have been deleted, belong to another organization, or be hidden from you.
        </Empty>
      </Panel>
    </Page>
  );
}

export function Broken() {
  const error = useRouteError();
  // Coming back to this page asks again.
  useEffect(
    () => () => queryClient.removeQueries({ predicate: ({ state }) => state.status === "error" && !state.data }),
    [],
  );
  return hasCode(error, "not_found", "validation_failed") ? (
    <NotFound />
  ) : (
    <Failure error={error} retry={() => location.reload()} />
  );
}

export function Guard({ need, children }: { need?: Need; children: ReactNode }) {
  if (useCan()(need)) return children;
  return (
    <Page title="No access">
      <Panel>
        <Empty icon={IconLock} title="This page is not open to you">
          {need === "operator"
            ? "It is for platform operators."
            : `It needs the permission ${need ?? ""}. An admin of the organization can give it.`}
        </Empty>
      </Panel>
    </Page>
  );
}
