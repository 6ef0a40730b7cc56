import { Button } from "@mantine/core";
import { IconPlus, IconShieldCheck } from "@tabler/icons-react";
import { Link } from "react-router";
import { useCan } from "@/api/me";
import { updated } from "@/frame/DataTable";
import { search, useStateFilter } from "@/frame/filters";
import { ResourceList } from "@/frame/ResourceList";
import { useTabs } from "@/shell/tabs";
import { Page } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { State, Tag } from "@/ui/Tag";
import { Mono, Sub } from "@/ui/text";
import { words } from "@/ui/words";
import { MonitorTag, policyTypes, scopeLabel } from "./policy";
import { useRealm } from "./realm";

export function Policies() {
  const { api, root, global, need } = useRealm();
  const create = useCan()(need("policies:write")) && (
    <Button component={Link} to={`${root}/policies/new`} leftSection={<IconPlus size={16} />}>
      New policy
    </Button>
  );
  return (
    <Page
      title={global ? "Global policies" : "Policies"}
      lead={`Rules that deny a change or hold it for approval, for every caller${global ? " in every organization" : ""}.`}
      actions={create}
      tabs={useTabs(`${root}/policies`)}
    >
      <ResourceList
        at={`${api}/policies`}
        link={({ id }) => `${root}/policies/${id}`}
        filters={[search, useStateFilter("policy"), { name: "policy_type", label: "Type", options: policyTypes }]}
        columns={[
          {
            label: "Policy",
            width: "40%",
            cell: ({ name, description }) => (
              <>
                {name}
                <Sub>{description}</Sub>
              </>
            ),
          },
          {
            label: "State",
            cell: (policy) => (
              <>
                <State state={policy.state} /> <MonitorTag of={policy} />{" "}
                {policy.warnings.length > 0 && <Tag tone="amber">Warnings</Tag>}
              </>
            ),
          },
          { label: "Key", wide: true, cell: ({ key }) => key && <Mono>{key}</Mono> },
          { label: "Type", wide: true, cell: ({ policy_type }) => words(policy_type) },
          { label: "Holds for", wide: true, cell: ({ scope }) => scopeLabel(scope) },
          { label: "Rules", wide: true, cell: ({ rules }) => rules.length },
          updated,
        ]}
        empty={
          <Empty icon={IconShieldCheck} title="No policies yet">
            Write “production needs two approvers” once, and it holds for people, services and agents alike.
          </Empty>
        }
      />
    </Page>
  );
}
