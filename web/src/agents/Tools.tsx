import { Group } from "@mantine/core";
import { IconTool } from "@tabler/icons-react";
import { get, patch } from "@/api/client";
import type { JsonObject } from "@/api/json";
import { ApiError } from "@/api/problem";
import type { Agent } from "@/api/schema";
import { ConfirmButton } from "@/forms/buttons";
import { JsonField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { useSeen } from "@/forms/seen";
import { type Column, DataTable } from "@/frame/DataTable";
import { DialogButton } from "@/ui/dialog";
import { Panel } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { Tag } from "@/ui/Tag";
import { Dim, Json, Mono, Sub } from "@/ui/text";
import { Time } from "@/ui/Time";

const latest = ({ id }: Agent) => get("/api/v1/agents/{id}", { path: { id } });

/** The API replaces the whole map, so a change to one tool starts from the latest version. */
async function changeTools(agent: Agent, change: (tools: Agent["tools"]) => Agent["tools"], seen?: number) {
  const { id, tools, version } = await latest(agent);
  return patch("/api/v1/agents/{id}", { path: { id }, body: { tools: change(tools) }, version: seen ?? version });
}

function ToolForm({ agent, existing }: { agent: Agent; existing?: string }) {
  const overSeen = useSeen(agent, { read: () => latest(agent) });
  function save({ name, definition }: { name: string; definition: JsonObject }) {
    const change = (tools: Agent["tools"]) => {
      if (!existing && Object.hasOwn(tools, name.trim())) {
        throw new ApiError(409, { errors: [{ field: "tools", message: "is the name of another of its tools" }] });
      }
      return { ...tools, [name.trim()]: definition };
    };
    // A new tool replaces nothing, so it can go on top of any version.
    return existing ? overSeen((seen) => changeTools(agent, change, seen)) : changeTools(agent, change);
  }
  return (
    <Form
      initial={{ name: existing ?? "", definition: agent.tools[existing ?? ""] ?? {} }}
      submit={save}
      action="Save tool"
      done="Tool saved"
    >
      {(field) => (
        <>
          {!existing && (
            <TextField
              {...field.name}
              name="tools"
              label="Name"
              description="Rules know it as tool.<name>."
              required
              first
            />
          )}
          <JsonField
            {...field.definition}
            label="Definition"
            description="Any JSON, such as a description and a schema of its input."
          />
        </>
      )}
    </Form>
  );
}

function ToolActions({ agent, name, editable }: { agent: Agent; name: string; editable: boolean }) {
  const without = (tools: Agent["tools"]) =>
    Object.fromEntries(Object.entries(tools).filter(([other]) => other !== name));
  return (
    <Group gap="xs" wrap="nowrap">
      <DialogButton label="Definition" title={`The tool ${name}`} size="xs">
        {editable ? <ToolForm agent={agent} existing={name} /> : <Json label="Definition" value={agent.tools[name]} />}
      </DialogButton>
      {editable && (
        <ConfirmButton
          label="Remove"
          title={`Remove ${name}?`}
          size="xs"
          run={() => changeTools(agent, without)}
          done="Tool removed"
        >
          {agent.name} is refused this tool from its next request on.
        </ConfirmButton>
      )}
    </Group>
  );
}

export function Tools({ agent, editable }: { agent: Agent; editable: boolean }) {
  const { tools, permissions } = agent;
  const usage = new Map(Object.entries(agent.tool_usage));
  const names = Object.keys(tools);
  const columns: Column<string>[] = [
    {
      label: "Tool",
      cell: (name) => {
        const description = tools[name]?.description;
        return (
          <>
            <Mono>{name}</Mono> {permissions.denied?.includes(`tool.${name}`) && <Tag tone="red">Denied</Tag>}
            {typeof description === "string" && <Sub>{description}</Sub>}
          </>
        );
      },
    },
    { label: "Calls", cell: (name) => (usage.get(name)?.calls ?? 0).toLocaleString() },
    {
      label: "Last used",
      wide: true,
      cell: (name) => {
        const used = usage.get(name);
        return used ? <Time at={used.last_used_at} /> : <Dim>Never</Dim>;
      },
    },
    { label: "Actions", width: 1, cell: (name) => <ToolActions agent={agent} name={name} editable={editable} /> },
  ];
  const add = editable && (
    <DialogButton label="Add a tool" size="xs">
      <ToolForm agent={agent} />
    </DialogButton>
  );
  return (
    <Panel title="Tools" aside={add} flush>
      {names.length ? (
        <DataTable rows={names} rowKey={(name) => name} columns={columns} />
      ) : (
        <Empty icon={IconTool} title="It has no tools" />
      )}
    </Panel>
  );
}
