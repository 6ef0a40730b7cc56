// The pages for where there is nothing to show.
import { Button, Group } from "@mantine/core";
import { IconLock, IconMapOff } from "@tabler/icons-react";
import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useEffect } from "react";
import { Navigate, useMatch, useRouteError } from "react-router";
import { Door } from "@/account/Door";
import { type Need, useCan } from "@/api/me";
import { hasCode } from "@/api/problem";
import { queryClient } from "@/api/queries";
import { signOut } from "@/api/session";
import { nameQuery } from "@/resources/names";
import { More, Page, Panel } from "@/ui/Page";
import { Empty, Failure } from "@/ui/states";

export function NotFound({ why }: { why?: string }) {
  return (
    <Page title="Not found">
      <Panel>
        <Empty icon={IconMapOff} title="There is nothing at this address" action={<More to="/">Go home</More>}>
          {why ?? "It may have been deleted, belong to another organization, or be hidden from you."}
        </Empty>
      </Panel>
    </Page>
  );
}

/** A ghost who has joined has their user's id from then on. */
function Gone({ why }: { why?: string }) {
  const id = useMatch("/people/:id")?.params.id;
  const mergedInto = useQuery({ ...nameQuery(id ?? ""), staleTime: 0 }).data?.merged_into;
  return mergedInto ? <Navigate to={`/people/${mergedInto}`} replace /> : <NotFound why={why} />;
}

function NotAMember({ why }: { why: string }) {
  return (
    <Door title="This link is to another organization" lead={why}>
      <Group grow>
        <Button variant="default" onClick={() => void signOut(location.href)}>
          Use another account
        </Button>
        <Button component="a" href="/">
          Go to yours
        </Button>
      </Group>
    </Door>
  );
}

const forgetFailures = () => queryClient.removeQueries({ predicate: ({ state }) => state.status === "error" });

export function Broken() {
  const error = useRouteError();
  // Coming back to this page asks again.
  useEffect(() => forgetFailures, []);
  if (hasCode(error, "not_a_member")) return <NotAMember why={error.message} />;
  // Most say no more than that there is no such thing. That of a pause says that it may have ended.
  if (hasCode(error, "not_found")) return <Gone why={/\. (.+)/.exec(error.message)?.[1]} />;
  if (hasCode(error, "forbidden")) return <NotFound why={error.message} />;
  if (hasCode(error, "validation_failed")) return <NotFound />;
  return <Failure error={error} retry={() => location.reload()} />;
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
