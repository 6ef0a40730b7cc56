import { IconChecklist } from "@tabler/icons-react";
import type { Query } from "@/api/client";
import { useMe } from "@/api/me";
import { search, useStateFilter } from "@/frame/filters";
import { ResourceList } from "@/frame/ResourceList";
import { useRealm } from "@/policies/realm";
import { useTabs } from "@/shell/tabs";
import { Page } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { State } from "@/ui/Tag";
import { Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { describe, Requester } from "./approval";
import { tally } from "./requirements";

function List({ query = {}, lead, empty }: { query?: Query<"/api/v1/approvals">; lead: string; empty: string }) {
  const { api, root, global } = useRealm();
  const byState = useStateFilter("approval");
  return (
    <Page
      title={global ? "Platform approvals" : "Approvals"}
      lead={lead}
      tabs={useTabs(global ? "/platform/policies" : "/approvals")}
    >
      <ResourceList
        at={`${api}/approvals`}
        query={query}
        link={({ id }) => `${root}/approvals/${id}`}
        filters={query.awaiting_me ? [search] : [search, byState]}
        columns={[
          {
            label: "Request",
            cell: (approval) => (
              <>
                {describe(approval)}
                <Sub>{approval.grounds.map(({ policy_name }) => policy_name).join(", ")}</Sub>
              </>
            ),
          },
          { label: "State", cell: ({ state }) => <State state={state} /> },
          { label: "Approvals", wide: true, cell: tally },
          { label: "Asked by", wide: true, cell: (approval) => <Requester of={approval} /> },
          { label: "Asked", wide: true, cell: ({ created_at }) => <Time at={created_at} /> },
        ]}
        empty={<Empty icon={IconChecklist} title={empty} />}
      />
    </Page>
  );
}

export function Inbox() {
  return (
    <List query={{ awaiting_me: true }} lead="Changes that wait for your vote." empty="Nothing waits for your vote" />
  );
}

export function Requests() {
  return (
    <List
      query={{ requester_id: useMe().id }}
      lead="Changes of yours that need approval. Once one is approved, you make it again."
      empty="You have asked for none"
    />
  );
}

export function AllApprovals() {
  return <List lead="Every change that has needed approval." empty="Nothing has needed approval yet" />;
}
