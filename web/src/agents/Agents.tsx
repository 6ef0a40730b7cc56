import { IconRobot } from "@tabler/icons-react";
import { useNavigate } from "react-router";
import { post, remove } from "@/api/client";
import { useCan, useMe } from "@/api/me";
import { place, useResource } from "@/api/queries";
import type { Agent } from "@/api/schema";
import { ConfirmButton, NewButton } from "@/forms/buttons";
import { EditButton } from "@/forms/EditForm";
import { ChoiceField, ListField, OptionalField, TextField } from "@/forms/fields";
import { type Fields, Form } from "@/forms/Form";
import { Components } from "@/frame/Components";
import { updated } from "@/frame/DataTable";
import { search, useStateFilter } from "@/frame/filters";
import { useLifecycle } from "@/frame/machine";
import { Who } from "@/frame/names";
import { RefField } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { Page } from "@/ui/Page";
import { Empty, Notice } from "@/ui/states";
import { State, Tags } from "@/ui/Tag";
import { Sub } from "@/ui/text";
import { type Choice, choices } from "@/ui/words";
import { Credentials } from "./Credentials";
import { Grants } from "./Grants";
import { AgentKeys } from "./Keys";
import { Tools } from "./Tools";

const agentTypes: Choice<Agent["agent_type"]>[] = [
  { value: "ai", label: "AI" },
  ...choices(["system", "external", "human"] as const),
];

const typeOf = ({ agent_type }: Agent) => agentTypes.find(({ value }) => value === agent_type)?.label;

type AgentValues = Pick<Agent, "name" | "description" | "owner_id" | "capabilities">;

function AgentFields({ field }: { field: Fields<AgentValues> }) {
  return (
    <>
      <TextField {...field.name} label="Name" required first />
      <OptionalField {...field.description} label="Description" lines={2} />
      <RefField
        {...field.owner_id}
        kind="member"
        label="Owner"
        description="Answers for it, and so never approves its requests."
      />
      <ListField
        {...field.capabilities}
        label="Capabilities"
        description="What it is built for. Policies can read them."
      />
    </>
  );
}

export function Agents() {
  const navigate = useNavigate();
  const blank: AgentValues & Pick<Agent, "agent_type"> = {
    name: "",
    description: null,
    owner_id: useMe().id,
    capabilities: [],
    agent_type: "ai",
  };
  const create = useCan()("agents:write") && (
    <NewButton label="New agent">
      <Form
        initial={blank}
        submit={(body) => post("/api/v1/agents", { body })}
        then={({ id }) => navigate(`/agents/${id}`)}
        action="Create agent"
      >
        {(field) => (
          <>
            <AgentFields field={field} />
            <ChoiceField {...field.agent_type} label="Type" options={agentTypes} />
          </>
        )}
      </Form>
    </NewButton>
  );
  return (
    <Page
      title="Agents"
      lead="Programs that act under a name of their own, with only what they are given."
      actions={create}
    >
      <ResourceList
        at="/api/v1/agents"
        link={({ id }) => `/agents/${id}`}
        filters={[
          search,
          useStateFilter("agent"),
          { name: "agent_type", label: "Type", options: agentTypes },
          { name: "owner_id", label: "Owner", kind: "member" },
        ]}
        columns={[
          {
            label: "Agent",
            cell: ({ name, description }) => (
              <>
                {name}
                <Sub>{description}</Sub>
              </>
            ),
          },
          { label: "State", cell: ({ state }) => <State state={state} /> },
          { label: "Type", wide: true, cell: typeOf },
          { label: "Owner", wide: true, cell: ({ owner_id }) => <Who id={owner_id} /> },
          { label: "Tools", wide: true, cell: ({ tools }) => Object.keys(tools).length },
          {
            label: "Calls",
            wide: true,
            cell: ({ tool_usage }) =>
              Object.values(tool_usage)
                .reduce((sum, { calls }) => sum + calls, 0)
                .toLocaleString(),
          },
          updated,
        ]}
        empty={
          <Empty icon={IconRobot} title="No agents yet">
            An agent asks before it uses a tool, and policies decide whether it may.
          </Empty>
        }
      />
    </Page>
  );
}

export function AgentPage() {
  const path = { id: useId() };
  const here = place("/api/v1/agents/{id}", path);
  const agent = useResource(here);
  const can = useCan();
  const { state, capabilities } = agent;
  const editable = can("agents:write") && state !== "decommissioned";
  return (
    <ResourcePage
      place={here}
      resource={agent}
      write="agents:write"
      parent={{ label: "Agents", to: "/agents" }}
      title={agent.name}
      lead={agent.description}
      moving={{ place: here, resource: agent, machine: useLifecycle("agent") }}
      actions={
        <>
          {editable && (
            <EditButton
              title="Edit agent"
              place={here}
              resource={agent}
              values={({ name, description, owner_id, capabilities }) => ({
                name,
                description,
                owner_id,
                capabilities,
              })}
            >
              {(field) => <AgentFields field={field} />}
            </EditButton>
          )}
          {state === "initializing" && (
            <ConfirmButton
              label="Delete"
              title="Delete this agent?"
              run={() => remove(here.at, { path })}
              done="Agent deleted"
              leaveTo="/agents"
            >
              An agent that has had a key cannot be deleted, only decommissioned.
            </ConfirmButton>
          )}
        </>
      }
      facts={[
        ["Type", typeOf(agent)],
        ["Owner", <Who id={agent.owner_id} />],
        [
          "Capabilities",
          capabilities.length > 0 && (
            <>
              <Tags values={capabilities} />
              <Sub>Version {agent.capabilities_version}</Sub>
            </>
          ),
        ],
      ]}
      aside={
        <>
          <Grants agent={agent} editable={editable} />
          <Credentials agent={agent} editable={editable} />
          <Components place={here} write={editable ? "agents:write" : undefined} />
        </>
      }
    >
      {state !== "active" && <Notice>It is not active, so its keys do not work.</Notice>}
      <Tools agent={agent} editable={editable} />
      {can("api_keys:read") && <AgentKeys agent={agent} />}
    </ResourcePage>
  );
}
