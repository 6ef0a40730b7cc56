import { Stack } from "@mantine/core";
import { Panel } from "@/ui/Page";
import { Dim, Mono } from "@/ui/text";

const vocabulary = [
  ["subject.type, subject.id", "Who asks: `user`, `api_key` or `agent`."],
  ["subject.properties", "Their `role`, `name` and the like."],
  ["subject.properties.groups", "The slugs of their groups, as in `'sre' in subject.properties.groups`."],
  ["subject.properties.requested_for", "The people for whom they ask, each with `email` and `user_id`."],
  ["action.name", "The event name, as `project.kill` or `tool.pay`."],
  ["action.properties", "`from`, `to`, `input`, `rationale` and `changes`."],
  ["resource.type, resource.id", "What it is about."],
  ["resource.properties", "The resource as the API shows it."],
  ["resource.properties.affects", "The slugs of the services that an entity changes."],
  ["context", "`workspace_id`, `project_id` and `tenant_id`."],
  ["now", "The time, as in `now.getHours('Europe/Berlin')`."],
  [
    "open_incidents(), open_incidents('slug')",
    "All open incidents, or one service's. Each has `id`, `title`, `severity`, `state` and `service`.",
  ],
  ["paused('key')", "Whether a control is paused in the action's workspace."],
] as const;

export function ConditionGuide() {
  return (
    <Panel title="Writing conditions">
      <Stack gap={8} fz="sm">
        <div>Conditions are in CEL, and are checked when you save. They can use:</div>
        {vocabulary.map(([name, meaning]) => (
          <div key={name}>
            <Mono>{name}</Mono>
            <br />
            <Dim>{meaning.split("`").map((part, i) => (i % 2 ? <Mono key={i}>{part}</Mono> : part))}</Dim>
          </div>
        ))}
        <div>Names are suggested as you type, or with Ctrl-Space. Choose one with the arrow keys and Enter.</div>
        <div>
          Deny wins. A restricting rule that fails, as on a missing key, denies: ask first with <Mono>has(…)</Mono>. An
          unknown slug makes it fail too.
        </div>
      </Stack>
    </Panel>
  );
}
